"""``lessonlib release`` and ``grade``, which need nbgrader, and ``check``, which does not."""
