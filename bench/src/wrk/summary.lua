-- Makes wrk end with a line of JSON. There is no `response` function, because wrk would then copy every reply, and
-- take processor time from the server.

function done(summary)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format('{"requests": %d, "microseconds": %d, "bytes": %d, "failures": %d}',
    summary.requests, summary.duration, summary.bytes, failures))
end
