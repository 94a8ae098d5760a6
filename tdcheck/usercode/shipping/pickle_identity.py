"""Objects of a user's that results carry, such as a law in a witness."""

import uuid
from typing import Any, Self
from weakref import WeakValueDictionary

_PROCESS = uuid.uuid4().hex
_sent: WeakValueDictionary[str, "PickledByIdentity"] = WeakValueDictionary()


class PickledByIdentity:
    """It goes to a worker whole, and comes back as the user's own object."""

    _home = ""

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._home:
            return _returned, (self._home,)
        _sent[home := f"{_PROCESS}/{id(self)}"] = self
        return object.__new__, (type(self),), vars(self) | {"_home": home}

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _returned(home: str) -> PickledByIdentity:
    if (known := _sent.get(home)) is None:  # a cluster's node only passes it on
        known = PickledByIdentity()
        known._home = home
    return known
