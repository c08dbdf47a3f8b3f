title: The Risk of Death Around Birth
author: the infantcore contributors
copyright: "the infantcore contributors (text CC BY 4.0, code MIT)"
only_build_toc_files: true

execute:
  execute_notebooks: inline # so that {eval} can quote the chapter's own results
  eval_regex: ".*"
  timeout: 300
  raise_on_error: true
  show_tb: true
  stderr_output: error # a Python warning in a chapter fails the build

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, linkify, substitution]

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx-mathjax-offline
    - infantcore._book.extension
  config:
    include_patterns: ["book/**"]
    nb_custom_formats:
      .py: [infantcore._book.markup.read_chapter, { fmt: "py:percent", run_solutions: true }]
    nb_kernel_rgx_aliases: { ".*": python3 }
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    myst_heading_anchors: 3
    myst_linkify_fuzzy_links: false # or a file name such as data.md becomes a web address
    bibtex_reference_style: round_brackets # from infantcore._book.extension
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_use_param: false # or two parameters described together repeat their text
    napoleon_use_rtype: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options: { navbar_persistent: [] }
    html_context: { default_mode: auto } # unset, the theme logs an error in the browser
