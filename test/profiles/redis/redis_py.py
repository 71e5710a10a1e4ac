"""Takes redis-py through create, write, search and drop, and prints what it saw as JSON."""
import json
import struct
import sys

import redis
from redis.commands.search import reducers
from redis.commands.search.aggregation import AggregateRequest
from redis.commands.search.field import NumericField, TagField, TextField, VectorField
from redis.commands.search.query import NumericFilter, Query

client = redis.Redis(host="127.0.0.1", port=int(sys.argv[1]))
index = client.ft("idx")
vector = VectorField("v", "FLAT", {"TYPE": "FLOAT32", "DIM": 1, "DISTANCE_METRIC": "L2"})
index.create_index([TextField("title", weight=2), TagField("kind"), NumericField("price", sortable=True), vector])
for key, title, price in [("a", "Running shoes", 80), ("b", "Running socks", 12)]:
    client.hset(key, mapping={"title": title, "kind": "sport", "price": price, "v": struct.pack("<f", price)})

cheap = Query("run").add_filter(NumericFilter("price", 0, 50)).return_fields("title").highlight().with_scores()
nearest = Query("*=>[KNN 1 @v $q AS d]").return_fields("d").dialect(2)
total = AggregateRequest("*").group_by("@kind", reducers.sum("@price").alias("total"))
seen = {
    "cheap": [doc.title for doc in index.search(cheap).docs],
    "nearest": [[doc.id, doc.d] for doc in index.search(nearest, {"q": struct.pack("<f", 77)}).docs],
    "total": index.aggregate(total).rows[0][-1].decode(),
    "documents": int(index.info()["num_docs"]),
}
index.execute_command("FT.DROPINDEX", index.index_name, "DD")
print(json.dumps({**seen, "left": client.dbsize()}))
