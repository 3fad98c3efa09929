"""Made-up books: a reference built from public facts, look-alikes sampled from it with SDV, and large test books."""
