"""Local search for heavy cliques and stable sets. It finds witnesses, and proves nothing."""
