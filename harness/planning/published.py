"""`algo=published`: the estimates that a system's authors published."""
