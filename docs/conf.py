"""The manual's site. From the repository's root: ``sphinx-build -W -c docs . site``.

The root is the source folder, so that a link between ``docs/`` and ``vignettes/`` works both in the site and in
the repository. Nothing is fetched, neither by the build nor by the pages.
"""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util.logging import getLogger

NAVIGATION = {
    "Start": "self which analysis adjustment command-line",
    "Your data": "series files outliers many-series",
    "Forecasting": "forecasting fits smoothing classical arima several-periods extending",
    "Periodic models": "theory periodic inference econometrics scenarios",
    "Worked studies": "../vignettes/*",
    "With R": "r-differences r-bridge",
    "Reference": "performance api references development",
}

project = html_title = "pypartsm"
root_doc = "docs/index"
include_patterns = ["docs/*.md", "vignettes/*.ipynb"]
exclude_patterns = [".*", "site"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests check that the stored outputs are current
nb_merge_streams = True

# A class shows what it inherits, except from these bases, which have entries of their own.
SHARED = "Model, Fit, LikelihoodFit, CovarianceFit, RegressionFit, PeriodicFit, HypothesisTest, BaseException, tuple"
autodoc_default_options = {"members": True, "inherited-members": SHARED}
autodoc_mock_imports = ["sktime"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
add_module_names = False
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
templates_path = ["site"]
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_additional_pages = {"index": "opening.html"}
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False


def add_navigation(app, name, source):
    """The lists of pages are added here, because the repository's viewer would show them as code."""
    if name == root_doc:
        for caption, pages in NAVIGATION.items():
            entries = pages.replace(" ", "\n")
            source[0] += f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{entries}\n```\n"


def write_equation(translator, node):
    """Browsers typeset MathML themselves, so the pages need no script for their equations."""
    block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if block else "inline")
    if "\\" in mathml:
        getLogger(__name__).warning("This equation has a command that cannot be typeset.", location=node)
    translator.body.append(f'<div class="equation">{mathml}</div>' if block else mathml)
    raise nodes.SkipNode


def keep_first_sentence(app, what, name, obj, options, lines):
    """Napoleon takes all before an attribute's first colon for its type, so give it an empty one."""
    if what in ("attribute", "property") and lines:
        lines[0] = ": " + lines[0]


def hide_private_fields(app, what, name, obj, options, signature, returns):
    if signature:
        signature = f"({', '.join(part for part in signature[1:-1].split(', ') if not part.startswith('_'))})"
    return signature, returns


def setup(app):
    app.connect("autodoc-process-docstring", keep_first_sentence, priority=400)  # before Napoleon
    app.connect("autodoc-process-signature", hide_private_fields)
    app.connect("source-read", add_navigation)
    app.add_html_math_renderer("mathml", (write_equation, None), (write_equation, None))
