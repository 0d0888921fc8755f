"""Column generation, as every problem shares it.

`loop` alternates between a `master` problem (`proximal` or `simplex`) and a problem's own pricing.
Pricing by labelling keeps its labels in a `label_store`, which orders them with a `bucket_queue`.
"""
