"""The ocean's live preview and overlay."""
