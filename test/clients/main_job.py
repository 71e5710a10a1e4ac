"""Drives the server on the given port through redis-py's helpers, and prints what they return."""
import json
import struct
import sys

import redis
from redis.commands.search import reducers
from redis.commands.search.aggregation import AggregateRequest
from redis.commands.search.field import NumericField, TagField, TextField, VectorField
from redis.commands.search.query import Query

try:
    from redis.commands.search.index_definition import IndexDefinition, IndexType
except ImportError:  # Older releases, Debian's among them.
    from redis.commands.search.indexDefinition import IndexDefinition, IndexType


def vector(*values):
    return struct.pack("<2f", *values)


protocol = {"protocol": 2} if redis.VERSION[0] >= 5 else {}
client = redis.Redis(host="127.0.0.1", port=int(sys.argv[1]), decode_responses=True, **protocol)
shop, people = client.ft("idx"), client.ft("people")

embedding = VectorField("v", "HNSW", {"TYPE": "FLOAT32", "DIM": 2, "DISTANCE_METRIC": "L2"})
shop.create_index(
    [TextField("title"), TagField("kind"), NumericField("price"), embedding],
    definition=IndexDefinition(prefix=["doc:"]),
)
client.hset("doc:1", mapping={"title": "running shoes", "kind": "sport", "price": 50, "v": vector(1, 0)})
client.hset("doc:2", mapping={"title": "café table", "kind": "home", "price": 120, "v": vector(0, 1)})
people.create_index([NumericField("$.age", as_name="age")], definition=IndexDefinition(index_type=IndexType.JSON))
client.json().set("user:1", "$", {"age": 36})

nearest = Query("*=>[KNN 1 @v $q AS d]").return_fields("d").dialect(2)
sums = AggregateRequest("café").load("@kind", "@price").group_by("@kind", reducers.sum("@price").alias("sum"))
results = {
    "text": [[doc.id, doc.price] for doc in shop.search(Query("run").return_fields("price")).docs],
    "vector": [[doc.id, doc.d] for doc in shop.search(nearest, {"q": vector(0, 3)}).docs],
    "aggregate": shop.aggregate(sums).rows,
    "json": [json.loads(doc.json) for doc in people.search("@age:[30 40]").docs],
    "documents": int(shop.info()["num_docs"]),
}
print(json.dumps(results))
