// Scripts on which Redis 7.0 and later servers agree, one to a line.

const lines = (text: TemplateStringsArray) =>
  text.raw[0]
    .trim()
    .split("\n")
    .map((line) => line.trim());

const language = lines`
  return {10 / 2 .. '', 2 ^ 53 .. '', 1e15 .. '', 1 / 3 .. '', tostring(1 / 0), -7 % 3, _VERSION}
  return {table.getn({1, 2}), math.pow(2, 40), math.mod(7, 3), unpack({4, 5}), select('#', nil, nil)}
  return loadstring('return 1 + ...')(2)
  return {loadstring('return (')}, select(2, loadstring('x x', 'name'))
  return select(2, loadstring('return (', '=name'))
  local pieces = {' 1', 'return'} return load(function() return table.remove(pieces) end)()
  return string.format('%d %i %5d|%-16d|%016d %+d %.15d %%%s', 1700000000123, -2^40, 3.9, 2^32, -2^33, 2^31, 2^35, 'x')
  return string.format('%x %X %#x %o %u %020x %5.2f %q', 2^40 + 171, -1, 2^33, 2^34, -2, 2^52, 1 / 3, 'a\n')
  return string.format('%d %d', '1700000000123', 1e30)
  return string.format('%d', 'x')
  return string.format('%d')
  return {tonumber('ffffffffff', 16), tonumber('zz', 36), tonumber('0x10'), tonumber(' 1e3 '), tonumber('12', 2)}
  return {string.find('a.b', '.', 1, true), ('k:1'):match('(%a+):(%d+)'), ('abc'):gsub('%w', '%0%0')}
  local n = 0 for _ in string.rep('a,b;', 2000):gmatch('(%a*),(%a*);?%s*') do n = n + 1 end return n
  return {string.rep('ab ', 2000):find('(.-)b(.*) (.*)$'), select(2, string.rep('ab ', 2000):gsub('a*b*c*', '', 7))}
  return string.rep('ab ', 2000):find('a*b*c*(')
  return string.find()
  local next = coroutine.wrap(function() coroutine.yield(redis.call('PING')) return 2 end) return {next(), next()}
  math.randomseed(42) return {math.random(100), math.random(-5, 5), tostring(math.random())}
  return math.random(2, 1)
  local keys = {} for key in pairs({one = 1, two = 2, three = 3, [7] = 4}) do keys[#keys + 1] = key end return keys
`;

const errors = lines`
  return (
  error('boom')
  error()
  error({err = 'MINE boom'})
  local t = nil return t.x
  return {pcall(error, {err = 'text'})}
  return {pcall(error, {1})}
  return {pcall(redis.call, 'NOPE')}
  return {xpcall(function() redis.call('NOPE') end, type)}
  x = 1
  return x
  redis = nil
  redis.call = nil
  string.extra = 1
  rawset(_G, 'x', 1)
  setmetatable(_G, {})
  table.insert(cjson, 1)
  getmetatable('').__index.len = nil
  local n = 0 for _ in pairs(bit) do n = n + 1 end return {n, type(rawget(_G, 'redis')), rawget(_G, 'x') == nil}
`;

const serverApi = lines`
  return {1, 2.9, -2.9, 2^62, 1e30, 'x', false, true, {ok = 'a\r\nb'}, {err = 'E x'}, {{}}, type, nil, 7}
  return {{double = 1.5}, {big_number = '12'}, {map = {a = 1}}, {set = {a = true}}, {map = 1}}
  return {verbatim_string = {format = 'txt', string = 'a'}}
  redis.setresp(3) return {true, false}
  redis.setresp(4)
  return {redis.error_reply('word'), redis.error_reply('-A b'), redis.error_reply(1), redis.status_reply('fine')}
  return {redis.sha1hex('\255'), redis.replicate_commands(), redis.acl_check_cmd('GET', 'k'), redis.LOG_WARNING}
  return redis.sha1hex()
  return redis.log(redis.LOG_DEBUG, 'text', 1)
  return redis.set_repl(9)
  return {redis.pcall(), redis.pcall('GET', true), redis.pcall('GET'), redis.pcall('WATCH', 'k')}
  redis.call('HSET', 'h', 'f', 1) return {redis.call('HGETALL', 'h'), redis.call('GET', 'none') == false}
  redis.call('HSET', 'h', 'f', 1) redis.call('GET', 'h')
  redis.call('HSET', 'h', 'f', 1) return redis.pcall('GET', 'h')
  redis.setresp(3) redis.call('HSET', 'h', 'f', 1) return {redis.call('HGETALL', 'h').map.f, redis.call('GET', 'none') == nil}
  redis.setresp(3) redis.call('SADD', 's', 'm') return redis.call('SMEMBERS', 's')
  redis.call('ZADD', 'z', 1.5, 'm') local old = redis.call('ZSCORE', 'z', 'm') redis.setresp(3) return {old, redis.call('ZSCORE', 'z', 'm')}
`;

const libraries = lines`
  return {bit.band(255, 15, 6), bit.bor(2^31, 1), bit.bxor(5, '3'), bit.bnot(0), bit.tobit(2^40 + 2.5), bit.tobit(-1.5)}
  return {bit.lshift(1, 33), bit.rshift(-1, 0), bit.rshift(-256, 4), bit.arshift(-256, 4), bit.rol(-2, 4), bit.ror(1, 1)}
  return {bit.bswap(305419896), bit.tohex(-1), bit.tohex(43981, -3), bit.tohex(1, 20), bit.tohex(1, 0)}
  return bit.band({})
  return cjson.encode({1e15, 1700000000123, 0.1, '/\127\0\n\255"', {}, {a = {true, cjson.null}}, {[2] = 1}, {[1.5] = 1}})
  return cjson.encode({[20] = 1})
  return cjson.encode({[true] = 1})
  return cjson.encode({type})
  return cjson.encode(1 / 0)
  return cjson.encode()
  local t = {} t[1] = t return cjson.encode(t)
  local old = {cjson.encode_sparse_array()} cjson.encode_sparse_array(true) local text = cjson.encode({[20] = 1}) return {text, cjson.encode_sparse_array(unpack(old))}
  cjson.encode_number_precision(3) local text = cjson.encode(1 / 3) return {text, cjson.encode_number_precision(14)}
  return cjson.encode_max_depth(0)
  return cjson.decode(string.rep('[', 1001))
  return {cjson.decode('[null]')[1] == cjson.null, cjson.decode('"\\ud83d\\ude00\\u0000\255"')}
  return cmsgpack.pack(0, 127, 128, 65536, 2^32, -1, -32, -33, -128, -129, -2^31 - 1, 2^63, 0.5, 0.1, 1 / 0, true, nil, type)
  return cmsgpack.pack({}, {1, {a = 'b'}}, {[2] = 1}, string.rep('x', 32), string.rep('x', 256), {string.rep('x', 16):byte(1, -1)})
  local t = {} t[1] = t return cmsgpack.pack(t)
  return cjson.encode({cmsgpack.unpack(cmsgpack.pack(-5, -200, 2^40, -2^40, 0.1, 0.5, false, {a = {1, 'x'}}, string.rep('x', 40)))})
  return {{cmsgpack.unpack_one('\1\2\3', 1)}, {cmsgpack.unpack_limit('\1\2\3', 5)}, {cmsgpack.unpack('')}}
  return cmsgpack.unpack('\146\1')
  return cmsgpack.unpack('\193')
  return cmsgpack.unpack_one('\1', 2)
  return cmsgpack.pack()
  return struct.pack('bB>hH<i3I l >L f<d x s c2 c0', -1, 255, -2, 2, -3, 4, -2^40, 2^63, 0.5, 0.1, 'text', 'abc', 'rest')
  return {struct.pack('!4 b i b d', 1, 2, 3, 4), struct.size('! b l'), struct.size('c5 h')}
  return {struct.unpack('>h<I3 b c0 s x l', struct.pack('>h<I3 b c0 s x l', -2, 70000, 2, 'ab', 'text', -2^40))}
  return {struct.unpack('d', 'x' .. struct.pack('d', 12), 2)}
  return struct.unpack('i', 'abc')
  return struct.unpack('s', 'abc')
  return struct.pack('q')
  return struct.pack('i')
  return struct.pack('c3', 'a')
  return struct.size('s')
`;

export const samples = { language, errors, "server API": serverApi, libraries };
