-- Every change to the job store. Each function runs whole or not at all.
--
-- A job advances in rounds. A round's pieces are its islands, by number, and then CLOSE, which ends the
-- round and opens the next. A worker holds a piece under a lease, and only the holder can store it.
--
-- Keys, after "comoga:":
--   job:ID      hash: what users see of the job, its round, and the worker seconds it has had ("service")
--   problem:ID, result:ID, checkpoint:ID
--   round:ID    hash: "island:N" advanced, "span:N" when it ran, "strikes:N" its failed attempts
--   due:ID      list: the pieces of the round that nobody holds
--   ready       jobs with pieces due, by service: the least served goes first
--   leases      "ID ROUND PIECE SERIAL" by deadline
--   reasons     hash: why a lease was abandoned
--   state:NAME  jobs by order of creation
--   ended       jobs by when they ended
--   workers     workers by when they are taken for dead
--   totals      hash: counters, and "clock", the service that is a fair share by now
--   request:HASH  the job that a request id made

local FORMAT, CLOSE, MAX_ATTEMPTS = 1, "-1", 4
local call = redis.call
local clock = call("TIME")
local now = clock[1] + clock[2] / 1e6

local function key(kind, id)
  return "comoga:" .. kind .. (id and ":" .. id or "")
end

local function exact(number)
  return string.format("%.6f", number)
end

local function fair_share()
  return tonumber(call("HGET", key("totals"), "clock") or 0)
end

local function unfinished()
  return call("ZCARD", key("state", "queued")) + call("ZCARD", key("state", "running"))
end

local function announce(id)
  call("PUBLISH", key("changes"), id)
end

local function move(id, state)
  local old, order = unpack(call("HMGET", key("job", id), "state", "order"))
  if old then call("ZREM", key("state", old), id) end
  call("ZADD", key("state", state), order, id)
  call("HSET", key("job", id), "state", state)
  announce(id)
end

-- Puts the job in line if it has work to give. While a piece of it is suspected of killing workers, only
-- that piece is tried.
local function offer(id)
  local service, cancel, suspect = unpack(call("HMGET", key("job", id), "service", "cancel", "suspect"))
  local first = call("LINDEX", key("due", id), 0)
  if not first or (suspect and first ~= suspect) then
    call("ZREM", key("ready"), id)
  else
    call("ZADD", key("ready"), cancel and 0 or service, id)
  end
end

-- A job that had less than its share, for want of work to give, earns no credit by it.
local function charge(id, seconds)
  local share = fair_share() + seconds / math.max(unfinished(), 1)
  local service = math.max(call("HGET", key("job", id), "service") + seconds, share)
  call("HSET", key("totals"), "clock", exact(share))
  call("HSET", key("job", id), "service", exact(service))
end

local function drop_work(id)
  call("UNLINK", key("checkpoint", id), key("round", id), key("due", id))
  call("ZREM", key("ready"), id)
end

local function conclude(id, state)
  drop_work(id)
  call("HDEL", key("job", id), "round", "left", "service", "suspect")
  call("HSET", key("job", id), "end_time", exact(now))
  call("ZADD", key("ended"), exact(now), id)
  call("HINCRBY", key("totals"), "ended:" .. state, 1)
  move(id, state)
end

local function fail(id, reason)
  call("HSET", key("job", id), "error", reason)
  conclude(id, "failed")
end

-- Ends the lease. Gives its job and piece, unless it was lost or its round is over.
local function redeem(lease)
  if call("ZREM", key("leases"), lease) == 0 then return end
  call("HDEL", key("reasons"), lease)
  local id, round, piece = string.match(lease, "(%S+) (%S+) (%S+)")
  if call("HGET", key("job", id), "round") == round then return id, piece end
end

local function settle(id, count)
  if call("HINCRBY", key("job", id), "left", 0 - count) == 0 then call("RPUSH", key("due", id), CLOSE) end
end

-- A cancelled job's islands that nobody holds are not run.
local function skip_islands(id)
  local due = call("LRANGE", key("due", id), 0, -1)
  if #due > 0 and due[1] ~= CLOSE then
    call("DEL", key("due", id))
    call("HDEL", key("job", id), "suspect")
    settle(id, #due)
  end
end

local function acquit(id, piece)
  if call("HGET", key("job", id), "suspect") == piece then call("HDEL", key("job", id), "suspect") end
end

local function span(seconds)
  return exact(now - seconds) .. " " .. exact(now)
end

local operations = {}

function operations.create(id, request, most, problem, ...)
  local earlier = request ~= "" and call("GET", key("request", request))
  if earlier then return earlier end
  if unfinished() >= tonumber(most) then return false end
  if request ~= "" then call("SET", key("request", request), id) end
  local order = call("HINCRBY", key("totals"), "created", 1)
  -- The clock ticks, so that jobs of one batch start in their order.
  local service = call("HINCRBYFLOAT", key("totals"), "clock", "0.00001")
  call("SET", key("problem", id), problem)
  call("HSET", key("job", id), "format", FORMAT, "order", order, "request", request, "round", 0, "left", 0,
    "service", service, "create_time", exact(now), ...)
  call("RPUSH", key("due", id), CLOSE)
  move(id, "queued")
  offer(id)
  return id
end

-- Leases a piece of this job or, without one, of the job that has had least.
function operations.claim(id, lease_seconds)
  if id == "" then id = call("ZRANGE", key("ready"), 0, 0)[1] end
  if not id or not call("ZSCORE", key("ready"), id) then return false end
  local piece = call("LPOP", key("due", id))
  local state, round, created, cancel =
    unpack(call("HMGET", key("job", id), "state", "round", "create_time", "cancel"))
  local lease = table.concat({ id, round, piece, call("HINCRBY", key("totals"), "leases", 1) }, " ")
  call("ZADD", key("leases"), exact(now + lease_seconds), lease)
  offer(id)
  if state == "queued" then
    call("HSET", key("job", id), "start_time", exact(now))
    move(id, "running")
  end
  local spans = {}
  for _, name in ipairs(call("HKEYS", key("round", id))) do
    if name:sub(1, 5) == "span:" then table.insert(spans, call("HGET", key("round", id), name)) end
  end
  local attempt = (call("HGET", key("round", id), "strikes:" .. piece) or 0) + 1
  local waited = state == "queued" and exact(now - created)
  return { lease, attempt, call("LLEN", key("due", id)), cancel and 1 or 0, waited, spans }
end

function operations.store_island(lease, ran, held, island)
  local id, piece = redeem(lease)
  if not id then return false end
  call("HSET", key("round", id), "island:" .. piece, island, "span:" .. piece, span(ran))
  acquit(id, piece)
  charge(id, held)
  settle(id, 1)
  offer(id)
  return 1
end

function operations.open_round(lease, ran, held, checkpoint, progress, ...)
  local id = redeem(lease)
  if not id then return false end
  drop_work(id)
  call("SET", key("checkpoint", id), checkpoint)
  call("HSET", key("round", id), "span:" .. CLOSE, span(ran))
  call("HDEL", key("job", id), "suspect")
  call("HINCRBY", key("job", id), "round", 1)
  call("HSET", key("job", id), "progress", progress, "left", select("#", ...))
  if select("#", ...) > 0 then call("RPUSH", key("due", id), ...) else settle(id, 0) end
  if call("HGET", key("job", id), "cancel") then skip_islands(id) end
  charge(id, held)
  offer(id)
  announce(id)
  return 1
end

-- Gives the seconds from the job's creation.
function operations.finish(lease, held, state, result, progress, feasible)
  local id = redeem(lease)
  if not id then return false end
  call("SET", key("result", id), result)
  call("HSET", key("job", id), "progress", progress, "feasible", feasible)
  charge(id, held)
  conclude(id, state)
  return exact(now - call("HGET", key("job", id), "create_time"))
end

function operations.fail(lease, reason)
  local id = redeem(lease)
  if id then fail(id, reason) end
end

-- Lets the lease run out early, for this reason.
function operations.abandon(lease, reason, delay)
  if not call("ZSCORE", key("leases"), lease) then return end
  call("ZADD", key("leases"), exact(now + delay), lease)
  call("HSET", key("reasons"), lease, reason)
end

function operations.heartbeat(worker, lease, lease_seconds)
  call("ZADD", key("workers"), exact(now + lease_seconds), worker)
  if lease ~= "" and call("HEXISTS", key("reasons"), lease) == 0 then
    call("ZADD", key("leases"), "XX", exact(now + lease_seconds), lease)
  end
end

-- Takes back the pieces whose leases ran out. Gives the job and reason of each.
function operations.reap()
  call("ZREMRANGEBYSCORE", key("workers"), "-inf", exact(now))
  local reaped = {}
  for _, lease in ipairs(call("ZRANGE", key("leases"), "-inf", exact(now), "BYSCORE", "LIMIT", 0, 100)) do
    local reason = call("HGET", key("reasons"), lease) or "its worker died or stopped answering"
    local id, piece = redeem(lease)
    if id then
      table.insert(reaped, { id, reason })
      call("HINCRBY", key("totals"), "retries", 1)
      local strikes = call("HINCRBY", key("round", id), "strikes:" .. piece, 1)
      local suspect = call("HGET", key("job", id), "suspect")
      if strikes >= MAX_ATTEMPTS then
        fail(id, "gave up after " .. strikes .. " attempts at one step; in the last, " .. reason)
      else
        call((suspect and suspect ~= piece) and "RPUSH" or "LPUSH", key("due", id), piece)
        call("HSETNX", key("job", id), "suspect", piece)
        if call("HGET", key("job", id), "cancel") then skip_islands(id) end
        offer(id)
      end
    end
  end
  return reaped
end

function operations.cancel(id)
  local state = call("HGET", key("job", id), "state")
  if state ~= "queued" and state ~= "running" then return end
  call("HSET", key("job", id), "cancel", 1)
  if state == "queued" then return conclude(id, "cancelled") end
  skip_islands(id)
  offer(id)
  announce(id)
end

function operations.delete(id)
  local state, request = unpack(call("HMGET", key("job", id), "state", "request"))
  if not state then return false end
  drop_work(id)
  call("DEL", key("job", id), key("problem", id), key("result", id), key("request", request))
  call("ZREM", key("state", state), id)
  call("ZREM", key("ended"), id)
  announce(id)
  return 1
end

function operations.expire(seconds)
  local old = call("ZRANGE", key("ended"), "-inf", exact(now - seconds), "BYSCORE", "LIMIT", 0, 200)
  for _, id in ipairs(old) do operations.delete(id) end
  return #old
end

-- The pieces due, the live workers and the leases. With `enough`, counts no more jobs than workers.
function operations.backlog(enough)
  local workers, due = call("ZCOUNT", key("workers"), exact(now), "+inf"), 0
  for _, id in ipairs(call("ZRANGE", key("ready"), 0, enough == "1" and workers or -1)) do
    due = due + (call("HGET", key("job", id), "suspect") and 1 or call("LLEN", key("due", id)))
  end
  local oldest = call("ZRANGE", key("state", "queued"), 0, 0)[1]
  local waited = oldest and now - call("HGET", key("job", oldest), "create_time") or 0
  return { due, workers, call("ZCARD", key("leases")), exact(waited) }
end
