title: Market Risk with Python
author: The lessonlib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, assignments, "chapters/**/slides.md", my-lessons, "**.ipynb_checkpoints"]

# `lessonlib book` runs the notebooks itself, and reuses outputs only while nothing has changed.
execute:
  execute_notebooks: force
  timeout: 1200

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  recursive_update: true  # or html_theme_options below wipes out the launch buttons
  extra_extensions:
    - sphinx-mathjax-offline
    - lessonlib.course.sphinx_extension
  config:
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    myst_heading_anchors: 3
    html_show_search_summary: false  # a page opened from disk cannot fetch the others
    html_theme_options:
      navbar_persistent: []  # without this the menu button does nothing on a phone
      use_download_button: true
      home_page_in_toc: true
