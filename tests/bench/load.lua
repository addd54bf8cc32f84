-- The load for wrk: load.lua KIND PREFIX COUNT [fill]
--
-- Request n is about device or lease n, modulo COUNT if that is not 0. With "fill", exactly COUNT
-- requests are made and wrk ends. Every answer's status and body are checked.

local function seat(path)
  return function(prefix, n)
    local name = prefix .. n
    return path, '{"product":"cad","device_id":"0f6c2a9e41d7b3860c1e-' .. name
      .. '","session_id":"5b1d77c0a3e94f62-' .. name .. '","hostname":"ws-' .. name
      .. '","user":"user' .. n .. '","nonce":"' .. math.random(1e15) .. '"}'
  end
end

local validate, release = seat("/license/validate"), seat("/license/release")

local recorded = {}

local kinds = {
  checkout = { make = validate, expect = '"token"' },
  heartbeat = { make = seat("/license/heartbeat"), expect = '"token"' },
  -- Takes a seat, and gives back the one taken 500 before, so the number held stays level.
  churn = {
    make = function(prefix, n)
      if n % 2 == 0 then return validate(prefix, n / 2) end
      return release(prefix, (n - 1) / 2 - 500)
    end,
    expect = '"',
  },
  -- PREFIX is a file: a path on its first line, and then a body a line.
  recorded = {
    make = function(file, n)
      if #recorded == 0 then
        for line in io.lines(file) do table.insert(recorded, line) end
      end
      return recorded[1], recorded[n + 2]
    end,
    expect = '"bundle"',
  },
  grant = {
    make = function(prefix, n)
      local id = prefix == "any" and 0 or n + 1
      return "/v3/lease/grant", '{"TTL":3600,"ID":' .. id .. "}"
    end,
    expect = '"TTL"',
  },
  keepalive = {
    make = function(_, n) return "/v3/lease/keepalive", '{"ID":' .. n + 1 .. "}" end,
    expect = '"TTL"',
  },
}

local threads = {}
local kind, prefix, count, filling
-- wrk makes one request to look at, which it does not send.
local sent, answered = -1, 0
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  kind, prefix, count, filling = kinds[args[1]], args[2], tonumber(args[3]), args[4] == "fill"
end

function request()
  local n = sent
  sent = sent + 1
  if filling and n >= count then
    return wrk.format("GET", "/filled")
  end
  local path, body = kind.make(prefix, count > 0 and n % count or n)
  return wrk.format("POST", path, { ["Content-Type"] = "application/json" }, body)
end

function response(status, _, body)
  if filling and status == 404 then
    return
  end
  answered = answered + 1
  if status ~= 200 or not body:find(kind.expect, 1, true) then
    wrong = wrong + 1
  end
  if filling and answered == count then
    print(string.format('{"requests": %d, "wrong": %d}', answered, wrong))
    os.exit(0)
  end
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"requests": %d, "rate": %f, "p50_ms": %f, "p99_ms": %f, "max_ms": %f, "wrong": %d}',
    summary.requests, summary.requests / summary.duration * 1e6,
    latency:percentile(50) / 1e3, latency:percentile(99) / 1e3, latency.max / 1e3,
    threads[1]:get("wrong") + errors.connect + errors.read + errors.write + errors.timeout))
end
