-- Repairs what silent workers, lost tasks and lost keys leave behind.

local KEYS_SCANNED = 200

-- Format 1 kept a running job's islands in three places, and had no admission.
local function migrate(id, epoch)
  local islands = {}
  for _, piece in ipairs(call("LRANGE", key("due", id), 0, -1)) do table.insert(islands, piece) end
  for _, lease in ipairs(members("leases")) do
    table.insert(islands, (string.match(lease, "^" .. id .. " " .. epoch .. " (%S+)")) or CLOSE)
  end
  for place = #islands, 1, -1 do
    if islands[place] == CLOSE then table.remove(islands, place) end
  end
  call("HSET", key("job", id), "islands", table.concat(islands, " "))
end

-- Forgets each task that was missing from the queue at two sweeps running, so that it is sent again.
-- At one sweep it may only be on its way to a worker.
local function forget_lost_tasks(sent, report)
  local queued = {}
  if #sent <= queue_length() then
    for _, task in ipairs(sent) do queued[task.name] = true end
  else
    for_each_task(function(piece) queued[piece] = true end)
  end
  for _, task in ipairs(sent) do
    local round, field = key("round", task.id), "sent:" .. task.piece
    if not queued[task.name] and task.mark == "missing" then
      call("HDEL", round, field)
      report(task.id, "lost", "its task had left the queue")
    elseif queued[task.name] ~= (task.mark == "queued" or nil) then
      call("HSET", round, field, queued[task.name] and "queued" or "missing")
    end
  end
end

-- `unswept_s` is the time in which no worker could have been heard. It counts against none of them.
local function sweep_job(id, unswept_s, sent, report)
  local state, order, epoch, islands =
    unpack(call("HMGET", key("job", id), "state", "order", "round", "islands"))
  assert(state and order and epoch, "its record is incomplete")
  if state == "running" and not call("ZSCORE", key("admitted"), id) then
    if not islands then migrate(id, epoch) end
    call("ZADD", key("admitted"), order, id)
  end
  if not call("ZSCORE", key("admitted"), id) then return end
  for _, piece in ipairs(open_pieces(id)) do
    local lease, task = mark(id, "lease", piece), mark(id, "sent", piece)
    if lease and lease + unswept_s <= now then
      local reason = "its worker died or stopped answering"
      report(id, "silent", reason)
      count_failure(id, piece, reason)
    elseif lease and unswept_s > 0 then
      call("HSET", key("round", id), "lease:" .. piece, exact(lease + unswept_s))
    elseif task then
      table.insert(sent, { id = id, piece = piece, mark = task, name = id .. " " .. epoch .. " " .. piece })
    end
  end
end

-- Looks at a few more jobs' records, and puts back any that the list of its state has lost.
local function restore_lists(cursor)
  local found = call("SCAN", cursor, "MATCH", key("job", "*"), "COUNT", KEYS_SCANNED)
  for_each(found[2], function(name)
    local state, order = unpack(call("HMGET", name, "state", "order"))
    call("ZADD", key("state", state), "NX", order, name:sub(#key("job", "") + 1))
  end)
  return found[1]
end

-- Gives the job, the kind and the reason of all that it found, or nothing if someone has just swept.
function operations.sweep(interval, lease_seconds)
  local swept, cursor = unpack(call("HMGET", key("totals"), "swept_at", "swept_to"))
  local since = now - (swept or now - interval)
  if since >= 0 and since < 0.8 * interval then return false end
  local unswept_s, sent, found = since > lease_seconds / 2 and since or 0, {}, {}
  local function report(...) table.insert(found, { ... }) end
  for _, state in ipairs({ "queued", "running" }) do
    for _, id in ipairs(members("state", state)) do
      local is_sound, trouble = pcall(sweep_job, id, unswept_s, sent, report)
      if not is_sound then
        local cause = string.gsub(type(trouble) == "table" and trouble.err or trouble, "^user_script:%d+: ", "")
        local reason = "its keys in the job store are damaged: " .. cause
        report(id, "damaged", reason)
        call("ZREM", key("state", state), id)
        if not (redis.pcall("HEXISTS", key("job", id), "order") == 1 and pcall(fail, id, reason)) then
          forget(id)
        end
      end
    end
  end
  forget_lost_tasks(sent, report)
  call("ZREMRANGEBYSCORE", key("workers"), "-inf", exact(now))
  call("DEL", key("leases"), key("ready"), key("reasons"), key("turns")) -- format 1's
  call("HSETNX", key("totals"), "advanced_at", exact(now))
  call("HSET", key("totals"), "swept_at", exact(now), "swept_to", restore_lists(cursor or 0))
  return found
end
