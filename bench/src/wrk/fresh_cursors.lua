-- Gives each of wrk's requests a cursor of its own, made from the word after `--` and a count.

local ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"

local function base64url(text)
  local digits = {}
  for start = 1, #text, 3 do
    local first, second, third = text:byte(start, start + 2)
    local group = first * 65536 + (second or 0) * 256 + (third or 0)
    for place = 0, third and 3 or second and 2 or 1 do
      local digit = math.floor(group / 64 ^ (3 - place)) % 64 + 1
      digits[#digits + 1] = ALPHABET:sub(digit, digit)
    end
  end
  return table.concat(digits)
end

local word, count = nil, 0

function init(arguments)
  word = arguments[1]
end

function request()
  count = count + 1
  -- The empty name sorts before every member, so this is always the first page.
  return wrk.format(nil, wrk.path .. "?cursor=" .. base64url(string.format('["","%s-%d"]', word, count)))
end
