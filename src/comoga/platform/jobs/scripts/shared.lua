-- What the store's operations share. Each operation runs whole or not at all.
--
-- A job advances in epochs. The pieces of an epoch are its islands, by number, and then CLOSE, which ends
-- the epoch and opens the next. Epoch 0 has only CLOSE. The keys call an epoch a round.
--
-- Keys, after "comoga:":
--   job:ID        hash: what users see of the job, its "round", and the "islands" of that round
--   problem:ID, study:ID, checkpoint:ID, result:ID
--   round:ID      hash, by piece: "input:N" where the checkpoint holds it, "island:N" its outcome, "span:N"
--                 when it ran, "strikes:N" its failed attempts, "sent:N" its task is in the queue, "lease:N"
--                 and "holder:N" a worker has it, "pause:N" when it may be tried again
--   state:NAME, owner:NAME, label:NAME=VALUE     jobs by order of creation
--   admitted      the unfinished jobs whose pieces are sent, by order of creation
--   ended         jobs by when they ended
--   workers       workers by when they are taken for dead
--   totals        hash: counters and times
--   request:HASH  the job that a request id made
--   express, pieces   Celery's queues

local CLOSE = "-1"
local QUEUES = { "express", "pieces" }
local call = redis.call
local clock = call("TIME")
local now = clock[1] + clock[2] / 1e6
local operations = {}

local function key(kind, id)
  return "comoga:" .. kind .. (id and ":" .. id or "")
end

local function exact(number)
  return string.format("%.6f", number)
end

local function members(...)
  return call("ZRANGE", key(...), 0, -1)
end

local function unfinished_count()
  return call("ZCARD", key("state", "queued")) + call("ZCARD", key("state", "running"))
end

local function live_workers()
  return call("ZCOUNT", key("workers"), exact(now), "+inf")
end

local function queue_length()
  return call("LLEN", key(QUEUES[1])) + call("LLEN", key(QUEUES[2]))
end

-- A job whose keys are damaged is passed over, so that it stops no other. The sweep fails it.
local function for_each(ids, visit)
  for _, id in ipairs(ids) do pcall(visit, id) end
end

-- An ACL may forbid publishing, and watchers also look for themselves.
local function announce(id)
  redis.pcall("PUBLISH", key("changes"), id)
end

local function note_advance()
  call("HSET", key("totals"), "advanced_at", exact(now))
end

local function move(id, state)
  local old, order = unpack(call("HMGET", key("job", id), "state", "order"))
  if old then call("ZREM", key("state", old), id) end
  call("ZADD", key("state", state), order, id)
  call("HSET", key("job", id), "state", state)
  announce(id)
end

local function mark(id, name, piece)
  return call("HGET", key("round", id), name .. ":" .. piece)
end

-- The pieces of the job's epoch that are still to be stored. A cancelled job starts no more islands.
local function open_pieces(id)
  local islands, cancel = unpack(call("HMGET", key("job", id), "islands", "cancel"))
  local open = {}
  for island in string.gmatch(islands or "", "%d+") do
    local is_stored = call("HEXISTS", key("round", id), "island:" .. island) == 1
    if not is_stored and (not cancel or mark(id, "lease", island)) then table.insert(open, island) end
  end
  return #open > 0 and open or { CLOSE }
end

-- A task's piece, as "ID EPOCH NUMBER".
local function piece_in(message)
  return string.match(message, '"comoga_piece": ?"([^"]+)"')
end

-- Calls `visit(piece, queue, message)` for each task in Celery's queues.
local function for_each_task(visit)
  for _, queue in ipairs(QUEUES) do
    for _, message in ipairs(call("LRANGE", key(queue), 0, -1)) do
      local piece = piece_in(message)
      if piece then visit(piece, key(queue), message) end
    end
  end
end

-- Takes the job's tasks out of the queue, so that its length counts only work that will be done.
local function withdraw_tasks(id)
  local marks = redis.pcall("HKEYS", key("round", id))
  local was_sent = marks.err
  for _, name in ipairs(marks) do
    if name:sub(1, 5) == "sent:" then was_sent = call("HDEL", key("round", id), name) end
  end
  if not was_sent then return end
  for_each_task(function(piece, queue, message)
    if piece:sub(1, #id + 1) == id .. " " then call("LREM", queue, 0, message) end
  end)
end

local function drop_work(id)
  withdraw_tasks(id)
  call("DEL", key("checkpoint", id), key("round", id), key("due", id))
  call("ZREM", key("admitted"), id)
end

local function conclude(id, state)
  drop_work(id)
  call("HDEL", key("job", id), "round", "islands")
  call("HSET", key("job", id), "end_time", exact(now))
  call("ZADD", key("ended"), exact(now), id)
  call("HINCRBY", key("totals"), "ended:" .. state, 1)
  move(id, state)
end

local function fail(id, reason)
  call("HSET", key("job", id), "error", reason)
  conclude(id, "failed")
end

-- Redis refuses even this where it cannot write, as on a replica.
function operations.check_writable() end
