-- Creating, admitting, listing, cancelling and deleting jobs.

local FORMAT = 2

local function for_each_unfinished(visit)
  for_each(members("state", "queued"), visit)
  for_each(members("state", "running"), visit)
end

local function indexes_of(id)
  return cjson.decode(call("HGET", key("job", id), "indexes") or "[]")
end

-- Gives {"job", ID}, or the name of the limit in the way. An empty `quota` or `room` is no limit.
-- `room` is the bytes left for the results of the jobs that were accepted before.
function operations.create(id, request, most, owner, quota, room, problem, study, ...)
  local earlier = request ~= "" and call("GET", key("request", request))
  if earlier then return { "job", earlier } end
  if unfinished_count() >= tonumber(most) then return { "queue" } end
  if quota ~= "" or room ~= "" then
    local owned, reserved = 0, 0
    for_each_unfinished(function(other)
      local its_owner, bytes = unpack(call("HMGET", key("job", other), "owner", "result_bytes"))
      owned, reserved = owned + (its_owner == owner and 1 or 0), reserved + (bytes or 0)
    end)
    if quota ~= "" and owned >= tonumber(quota) then return { "quota" } end
    if room ~= "" and reserved > tonumber(room) then return { "memory" } end
  end
  if unfinished_count() == 0 then note_advance() end
  if request ~= "" then call("SET", key("request", request), id) end
  local order = call("HINCRBY", key("totals"), "created", 1)
  call("SET", key("problem", id), problem)
  if study ~= "" then call("SET", key("study", id), study) end
  call("HSET", key("job", id), "format", FORMAT, "order", order, "request", request, "owner", owner,
    "round", 0, "islands", "", "create_time", exact(now), ...)
  for _, index in ipairs(indexes_of(id)) do call("ZADD", key(index), order, id) end
  move(id, "queued")
  return { "job", id }
end

-- What admission decides by. Of waiting jobs that are alike, only the oldest `per_worker` for each worker.
function operations.lineup(per_worker)
  local workers, admitted, waiting, alike = live_workers(), {}, {}, {}
  for_each_unfinished(function(id)
    local job = call("HMGET", key("job", id), "order", "owner", "priority", "expected_s", "state_bytes",
      "start_time")
    local entry = { id, job[1] + 0, job[2] or "", (job[3] or 0) + 0, (job[4] or 0) + 0, (job[5] or 0) + 0 }
    if call("ZSCORE", key("admitted"), id) then return table.insert(admitted, entry) end
    local kind = table.concat({ entry[3], entry[4], math.floor(math.log(entry[5] + 0.01)) }, " ")
    alike[kind] = (alike[kind] or 0) + 1
    if not job[6] and alike[kind] <= per_worker * math.max(workers, 1) then table.insert(waiting, entry) end
  end)
  return { call("HGET", key("totals"), "admissions") or "0", workers, cjson.encode({ admitted, waiting }) }
end

-- Takes each job's id, and for how many seconds from its creation it uses the express queue. Refuses a
-- choice that was made before someone else's.
function operations.admit(admissions, ...)
  if admissions ~= (call("HGET", key("totals"), "admissions") or "0") then return false end
  call("HINCRBY", key("totals"), "admissions", 1)
  local chosen = { ... }
  for place = 1, #chosen, 2 do
    local id = chosen[place]
    local state, order, created = unpack(call("HMGET", key("job", id), "state", "order", "create_time"))
    if state == "queued" then
      call("ZADD", key("admitted"), order, id)
      call("HSET", key("job", id), "express_until", exact(created + chosen[place + 1]))
    end
  end
  return 1
end

function operations.cancel(...)
  for _, id in ipairs({ ... }) do
    local state, cancel = unpack(call("HMGET", key("job", id), "state", "cancel"))
    if (state == "queued" or state == "running") and not cancel then
      call("HSET", key("job", id), "cancel", 1)
      if state == "queued" then conclude(id, "cancelled") else withdraw_tasks(id) end
      announce(id)
    end
  end
end

local function forget(id)
  drop_work(id)
  call("DEL", key("job", id), key("problem", id), key("study", id), key("result", id))
  for _, state in ipairs({ "queued", "running", "succeeded", "failed", "cancelled" }) do
    call("ZREM", key("state", state), id)
  end
  call("ZREM", key("ended"), id)
  announce(id)
end

function operations.delete(id)
  local is_known = call("TYPE", key("job", id)).ok == "hash"
  if is_known then
    call("DEL", key("request", call("HGET", key("job", id), "request") or ""))
    for _, index in ipairs(indexes_of(id)) do call("ZREM", key(index), id) end
  end
  if is_known or call("ZSCORE", key("ended"), id) then forget(id) end
  return is_known
end

function operations.expire(seconds)
  local old = call("ZRANGE", key("ended"), "-inf", exact(now - seconds), "BYSCORE", "LIMIT", 0, 200)
  for _, id in ipairs(old) do operations.delete(id) end
  return #old
end

-- Ids and orders from each of these lists, the newest `count` of each that are older than `before`.
function operations.newest(before, count, ...)
  local found = {}
  for _, list in ipairs({ ... }) do
    local part = call("ZRANGE", key(list), before, 0, "BYSCORE", "REV", "LIMIT", 0, count, "WITHSCORES")
    for _, value in ipairs(part) do table.insert(found, value) end
  end
  return found
end

-- The tasks in the queue, the pieces that workers hold, the live workers, the seconds that the oldest
-- queued job has waited, and the seconds for which there have been jobs and none has advanced.
function operations.census()
  local held, waited, stalled = 0, 0, 0
  for_each(members("admitted"), function(id)
    for _, piece in ipairs(open_pieces(id)) do held = held + (mark(id, "lease", piece) and 1 or 0) end
  end)
  for_each(call("ZRANGE", key("state", "queued"), 0, 0), function(id)
    waited = now - call("HGET", key("job", id), "create_time")
  end)
  if unfinished_count() > 0 then stalled = now - (call("HGET", key("totals"), "advanced_at") or now) end
  return { queue_length(), held, live_workers(), exact(waited), exact(stalled) }
end
