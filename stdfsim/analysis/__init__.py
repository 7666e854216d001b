"""`stdfsim.fit`: asks `inference` about one record, and shows the answer."""
