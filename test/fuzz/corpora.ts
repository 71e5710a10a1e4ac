import { encodeCommand } from "../../src/protocol/writer.js";
import type { Corpus } from "./mutator.js";

const words = (text: string) => text.split(" ");
const lines = (text: string) => text.trim().split(/\n\s*/);

const AWKWARD = [..." \t\n\0\xff\\'\"".split(""), ...words("\xc3\xa9 0 -1 0.5 1e999 4294967296 __proto__ constructor")];

export const VALKEY_QUERIES: Corpus = {
  samples: lines(String.raw`
    red fox
    @t:"red quick" | -(wolf @u:den) runs
    (re* | *olf) (%fix% red) -%%gray%%
    @g:{x | y\ z | xy*} @n:[(1 +inf] | @n:[-2.5e1,2]
    (red (fox | "quick fox") -wi\-fi) (red red)
    (@n:[1 3] -@g:{x})=>[KNN 2 @v $q EF_RUNTIME 5 AS d]
    *=>[KNN 3 @v $q]`),
  pieces: [...AWKWARD, ...words("red the ( ) | - * % : ; , { } [ ] => @ @t: @g:{ @n:[ inf $q KNN AS @v")],
};

export const REDIS_QUERIES: Corpus = {
  samples: VALKEY_QUERIES.samples.concat(
    lines(String.raw`
      @t|u:(red ~fox) w'r*d?' *ol*
      (red fox)=>{$slop:1; $inorder:true; $weight:$two}
      @p:[10 50 200 km] | ismissing(@g) | @g:{""}
      @n>=$two @n!=3 | @n:[$two]
      @v:[VECTOR_RANGE 2 $q]=>{$yield_distance_as:d}`),
  ),
  pieces: VALKEY_QUERIES.pieces.concat(
    words(`~ "" @t|u: @n>= @p:[ km $two $weight: w'r*' @v:[ VECTOR_RANGE ismissing(@g) =>{$slop:1} *=>[KNN`),
  ),
};

export const EXPRESSIONS: Corpus = {
  samples: lines(`
    (@n + 1) * 2 ^ $p > 3 || !(@g == 'a') && exists(@n)
    substr(upper(@g), -2, 1)
    timefmt(parsetime('2024-02-29 1:02', '%F %H:%M'), '%c %V %s')
    dayofweek(month(1700000000 / sqrt(@n)))
    contains(concat("a", @n), lower(@g))
    format('%s-%s', split('a,b'), geodistance('10,50', 10, 51) % 7)`),
  pieces: [
    ...AWKWARD,
    ...words("( ) ! , @ $ + - * / % ^ < > . && || == != <= @n @g $p 'a' '%s%Y' NULL"),
    ...words("abs exists substr concat format split timefmt parsetime month geodistance").map((name) => `${name}(`),
  ],
};

/** The arguments of FT.AGGREGATE that follow the query, with a space between them. */
export const CLAUSES: Corpus = {
  samples: lines(`
    LOAD 2 @n @g APPLY @n*2 AS x FILTER @n>1 SORTBY 2 @x DESC MAX 2 LIMIT 1 2
    LOAD * GROUPBY 1 @g REDUCE TOLIST 1 @n AS x GROUPBY 1 @x SORTBY 1 @x
    LOAD 1 n GROUPBY 1 @n REDUCE FIRST_VALUE 3 @n BY @n REDUCE STDDEV 1 @n
    PARAMS 2 a 1 APPLY $a AS x DIALECT 2`),
  pieces: [...AWKWARD, ..."LOAD *,LIMIT 0,GROUPBY 0,REDUCE COUNT 0,AS,@x,@v,MAX".split(",").map((text) => ` ${text} `)],
};

export const DATA_COMMANDS: Corpus = {
  samples: lines(String.raw`
    XADD s MAXLEN ~ 5 LIMIT 9 * f v
    XADD s MINID 1-1 5-* f v
    XGROUP CREATE s g 0 MKSTREAM ENTRIESREAD 1
    XREADGROUP GROUP g ann COUNT 2 STREAMS s >
    XCLAIM s g bob 0 5-0 IDLE 1 RETRYCOUNT 2 FORCE LASTID 6
    XAUTOCLAIM s g bob 0 (0-0 COUNT 3
    XPENDING s g IDLE 0 - + 10
    XINFO STREAM s FULL COUNT 2
    BITFIELD b SET i64 #1 -1 OVERFLOW SAT INCRBY u7 3 100 GET u63 5
    BITPOS b 0 1 -1 BIT
    BITOP XOR b b h
    PFADD h x y z
    PFMERGE h h b
    PFCOUNT h
    SETRANGE h 16 ab
    DEL h b
    GEOADD p CH 179.9 -85 a 10 59 b
    ZADD p -inf c 1e300 d -5 e
    GEOPOS p c d e
    GEOSEARCH p FROMMEMBER a BYBOX 9000 9000 km DESC COUNT 2 ANY WITHHASH WITHDIST WITHCOORD
    GEORADIUSBYMEMBER p c 40000 km STOREDIST q
    GEOSEARCHSTORE q p BYPOLYGON 3 0 0 20 80 30 0 STOREDIST`),
  pieces: [...AWKWARD, ...words("- + * $ > ( # -* inf 18446744073709551615 9223372036854775807")],
};

export const JSON_TEXTS: Corpus = {
  samples: lines(String.raw`
    {"a":[1,-2.50,3e+2,true,null],"b":{"c":"x\n\u00e9","a":{}}}
    [[],[0,"y",[false]],{"10":1,"2":12345678901234567890}]
    "\ud83d\ude00\\\""`),
  pieces: [...AWKWARD, ...words(String.raw`{ } [ ] , : \u \ud83d . e + - true null`)],
};

export const JSON_PATHS: Corpus = {
  samples: lines(`
    $.a[0,-1]
    $..a[1:-1:2]
    .b['c', "a"].*
    $.a[?(@ > 1 && (@ != 3 || @ == true))]
    $..[?(@.c == "x" || @.a[0] <= $.a[1])].c
    $.*[?(@.c =~ "^x+")]`),
  pieces: [...AWKWARD, ...words("$ @ . .. * [ ] ( ) ? [?( : , - && || == =~ < ! a")],
};

export const REQUESTS: Corpus = {
  samples: [
    encodeCommand(["SET", "key", "a\r\nb"]) + encodeCommand(["GET", ""]),
    `PING\r\n*0\r\n*-1\r\nset "a\\x41 b" 'it\\'s'\n${encodeCommand(["PING"])}`,
  ],
  pieces: [...AWKWARD, ...words("* $ \r \r\n - 1 9")],
};
