"""Internal. What is special to populations: staying positive, communities and long-run outcomes."""
