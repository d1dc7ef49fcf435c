"""Getting datasets from the network: what to download, the transfer, and unpacking."""
