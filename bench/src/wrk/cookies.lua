-- Sends the cookies that follow the word after `--`, in turn.

local requests, count = {}, 0

function init(arguments)
  for index = 2, #arguments do
    requests[index - 1] = wrk.format(nil, nil, { Cookie = arguments[index] })
  end
end

function request()
  count = count + 1
  return requests[count % #requests + 1]
end
