-- Sending pieces of work, and storing each one's outcome once.
--
-- A piece gives the same outcome wherever it runs, so the first to arrive is stored, whoever brings it.
-- A lease only says that nobody else need try.

local MAX_ATTEMPTS = 4
local MAX_PASSES = 40 -- for each worker: about the pieces of a small job

local function includes(pieces, wanted)
  for _, piece in ipairs(pieces) do
    if piece == wanted then return true end
  end
  return false
end

local function is_open(id, epoch, piece)
  return call("HGET", key("job", id), "round") == epoch and includes(open_pieces(id), piece)
end

local function is_held_by(holder, id, epoch, piece)
  return call("HGET", key("job", id), "round") == epoch and mark(id, "holder", piece) == holder
end

-- A piece that has failed may be what kills workers, so the rest of its job waits until it is stored.
local function runnable_pieces(id)
  local open = open_pieces(id)
  for _, piece in ipairs(open) do
    if mark(id, "strikes", piece) then return { piece } end
  end
  return open
end

local function is_unsent(id, piece)
  local is_paused = tonumber(mark(id, "pause", piece) or 0) > now
  return not (is_paused or mark(id, "sent", piece) or mark(id, "lease", piece))
end

local function release(id, piece)
  call("HDEL", key("round", id), "lease:" .. piece, "holder:" .. piece)
end

local function count_failure(id, piece, reason)
  release(id, piece)
  call("HINCRBY", key("totals"), "retries", 1)
  local strikes = call("HINCRBY", key("round", id), "strikes:" .. piece, 1)
  if strikes >= MAX_ATTEMPTS then
    fail(id, "gave up after " .. strikes .. " attempts at one step; in the last, " .. reason)
  end
end

local function span(seconds)
  return exact(now - seconds) .. " " .. exact(now)
end

local function first_in_line()
  return piece_in(call("LINDEX", key(QUEUES[2]), -1) or "")
end

-- Counts the pieces that are taken while the same task stays first in the ordinary queue.
local function count_pass()
  local first = first_in_line()
  if first and first == call("HGET", key("totals"), "passed") then
    call("HINCRBY", key("totals"), "passes", 1)
  else
    call("HSET", key("totals"), "passed", first or "", "passes", 0)
  end
end

-- Without this limit, a steady stream of small jobs would keep the workers from all others.
local function is_line_overdue()
  local passed, passes = unpack(call("HMGET", key("totals"), "passed", "passes"))
  return passed == first_in_line() and tonumber(passes) >= MAX_PASSES * math.max(live_workers(), 1)
end

-- The pieces that need a task, of one job or of all, each with its queue. In a full store only cancelled
-- jobs and the oldest go on, since a job that ends frees memory.
function operations.unsent(only_id, is_full)
  local unsent, oldest, is_overdue = {}, call("ZRANGE", key("admitted"), 0, 0)[1], is_line_overdue()
  for_each(only_id == "" and members("admitted") or { only_id }, function(id)
    local epoch, cancel, express, priority =
      unpack(call("HMGET", key("job", id), "round", "cancel", "express_until", "priority"))
    if not (epoch and call("ZSCORE", key("admitted"), id)) then return end
    if is_full == "1" and not cancel and id ~= oldest then return end
    local may_pass = not is_overdue or cancel or tonumber(priority or 0) > 0
    for _, piece in ipairs(runnable_pieces(id)) do
      local is_express = may_pass and (piece == CLOSE or tonumber(express or 0) > now)
      if is_unsent(id, piece) then table.insert(unsent, { id, epoch, piece, QUEUES[is_express and 1 or 2] }) end
    end
  end)
  return unsent
end

-- Takes each piece's job, epoch, number, queue and message. Of two who send a piece, only the first does.
function operations.send(...)
  local tasks = { ... }
  for place = 1, #tasks, 5 do
    local id, epoch, piece, queue, message = unpack(tasks, place, place + 4)
    if is_open(id, epoch, piece) and is_unsent(id, piece) then
      call("HSET", key("round", id), "sent:" .. piece, "queued")
      call("LPUSH", key(queue), message)
    end
  end
end

operations.send_though_full = operations.send

-- Leases the piece, unless it is stored, held, held back or of another epoch.
function operations.claim(id, epoch, piece, holder, lease_seconds)
  if call("HGET", key("job", id), "round") ~= epoch then return false end
  call("HDEL", key("round", id), "sent:" .. piece)
  local is_free = (mark(id, "holder", piece) or holder) == holder
  if not (is_free and includes(runnable_pieces(id), piece)) then return false end
  call("HSET", key("round", id), "lease:" .. piece, exact(now + lease_seconds), "holder:" .. piece, holder)
  count_pass()
  local state, created, cancel = unpack(call("HMGET", key("job", id), "state", "create_time", "cancel"))
  if state == "queued" then
    call("HSET", key("job", id), "start_time", exact(now))
    move(id, "running")
  end
  local spans = {}
  for _, name in ipairs(call("HKEYS", key("round", id))) do
    if name:sub(1, 5) == "span:" then table.insert(spans, call("HGET", key("round", id), name)) end
  end
  local attempt = (mark(id, "strikes", piece) or 0) + 1
  return { attempt, cancel and 1 or 0, state == "queued" and exact(now - created), spans }
end

function operations.heartbeat(worker, lease_seconds, id, epoch, piece)
  call("ZADD", key("workers"), exact(now + lease_seconds), worker)
  if id and is_held_by(worker, id, epoch, piece) then
    call("HSET", key("round", id), "lease:" .. piece, exact(now + lease_seconds))
  end
end

-- Whether the job is cancelled, and the bytes of its working state. Nothing, once the piece is not wanted.
function operations.standing(id, epoch, piece)
  if not is_open(id, epoch, piece) then return false end
  local bytes = call("STRLEN", key("checkpoint", id))
  for _, name in ipairs(call("HKEYS", key("round", id))) do
    bytes = bytes + call("HSTRLEN", key("round", id), name)
  end
  return { call("HEXISTS", key("job", id), "cancel"), bytes }
end

function operations.store_island(id, epoch, piece, seconds, island)
  if not is_open(id, epoch, piece) then return false end
  release(id, piece)
  call("HSET", key("round", id), "island:" .. piece, island, "span:" .. piece, span(seconds))
  note_advance()
  return 1
end

-- Its last arguments are the fields "input:N" and their values.
function operations.open_epoch(id, epoch, piece, seconds, checkpoint, progress, islands, ...)
  if not is_open(id, epoch, piece) then return false end
  call("DEL", key("round", id))
  call("SET", key("checkpoint", id), checkpoint)
  call("HSET", key("round", id), "span:" .. CLOSE, span(seconds), ...)
  call("HSET", key("job", id), "round", epoch + 1, "progress", progress, "islands", islands)
  note_advance()
  announce(id)
  return 1
end

function operations.report_progress(id, epoch, piece, progress)
  if not is_open(id, epoch, piece) then return end
  call("HSET", key("job", id), "progress", progress)
  note_advance()
  announce(id)
end

-- Gives the seconds from the job's creation.
function operations.finish(id, epoch, piece, state, result, progress, feasible)
  if not is_open(id, epoch, piece) then return false end
  call("SET", key("result", id), result)
  call("HSET", key("job", id), "progress", progress, "feasible", feasible)
  conclude(id, state)
  note_advance()
  return exact(now - call("HGET", key("job", id), "create_time"))
end

function operations.fail(id, epoch, reason)
  if call("HGET", key("job", id), "round") == epoch then fail(id, reason) end
end

-- Gives the piece back, to be tried again after the delay. With a reason, the attempt counts as failed.
function operations.give_back(id, epoch, piece, holder, delay, reason)
  if not is_held_by(holder, id, epoch, piece) then return end
  call("HSET", key("round", id), "pause:" .. piece, exact(now + delay))
  if reason == "" then release(id, piece) else count_failure(id, piece, reason) end
end
