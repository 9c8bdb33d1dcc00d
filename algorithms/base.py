"""What all the algorithms share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from ..core.errors import WaveAtlasError
from ..core.quantities import PRODUCTS
from .checks import check_value
from .libraries import needing_libraries

if TYPE_CHECKING:
    from ..core.quantities.common import Quantity
    from ..core.run import Run
    from .inputs import Inputs
    from .outputs import Outputs
    from .parameters import Parameter, Result


class Algorithm(ABC):
    ID: str
    TITLE: str
    SUMMARY: str
    HELP: str  # a paragraph a line
    PRODUCT = ""  # whose bands or fields the help lists
    RESULTS: tuple[Result, ...] = ()
    MAY_DOWNLOAD = False

    @abstractmethod
    def declare(self) -> list[Parameter]: ...

    @abstractmethod
    def execute(self, inputs: Inputs, outputs: Outputs, run: Run) -> None: ...

    @cached_property
    def parameters(self) -> list[Parameter]:
        return self.declare()

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return PRODUCTS[self.PRODUCT].quantities if self.PRODUCT else ()

    def check(self, inputs: Inputs) -> None:
        """Raise the first mistake that shows without reading a file."""
        for parameter in self.parameters:
            if inputs.given(parameter.name):
                check_value(parameter, inputs)
        self.downloads(inputs)

    def downloads(self, inputs: Inputs) -> list[str]:
        """What a run would fetch, from whom, and about how much. Nothing is fetched to find out."""
        return []


@contextmanager
def explaining_failures() -> Iterator[None]:
    """What the machine lacks becomes an error for users, too. BLAS keeps to one thread meanwhile."""
    try:
        with needing_libraries():
            from ..core.memory import reuse_freed_memory
            from ..core.threads import one_blas_thread

            reuse_freed_memory()
            with one_blas_thread():
                yield
    except MemoryError:
        raise WaveAtlasError("The memory ran out. Set a smaller extent or a larger cell size.") from None
