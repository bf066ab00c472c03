"""The syntax of the programs. Marks are not part of it: they follow from the types and ranges."""

from .nodes import *
from .types import *
