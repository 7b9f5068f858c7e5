"""A pretended CUDA device: tensors stay on the CPU, and mixing the two kinds is an error."""

import torch
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_leaves

CUDA = torch.device("cuda")
# PyTorch allows these across devices.
_MAY_MIX = {"copy_", "__getitem__", "__setitem__", "_has_compatible_shallow_copy_type", "__set__"}


class PretendGpu(TorchFunctionMode):
    def __init__(self):
        super().__init__()
        self.operations = 0

    def __torch_function__(self, func, types, args=(), kwargs=None):
        kwargs, name = dict(kwargs or {}), getattr(func, "__name__", "")
        tensors = [t for t in tree_leaves([args, kwargs]) if isinstance(t, torch.Tensor)]
        there = any(map(_is_there, tensors))
        if name == "__get__" and func.__self__.__name__ == "device":
            return CUDA if there else func(*args)
        if name in ("to", "cpu"):
            wanted = [a for a in [*args[1:], *kwargs.values()] if isinstance(a, torch.device | str)]
            if name == "cpu" or wanted:
                going = bool(wanted) and torch.device(wanted[0]).type == "cuda"
                return args[0] if going == there else _placed(args[0].clone(), going)
        if there and name in ("numpy", "__array__"):
            raise RuntimeError("A tensor on the GPU was taken for an array.")
        strays = [t for t in tensors if t.ndim and not _is_there(t)]
        if there and strays and name not in _MAY_MIX:
            raise RuntimeError(f"{name} mixes devices: a {tuple(strays[0].shape)} is on the CPU.")
        if name in ("copy_", "__getitem__"):
            there = _is_there(args[0])
        if kwargs.get("device") is not None:
            there, kwargs["device"] = torch.device(kwargs["device"]).type == "cuda", "cpu"
        result = func(*args, **kwargs)
        self.operations += there
        if there:
            for tensor in tree_leaves(result):
                if isinstance(tensor, torch.Tensor):
                    _placed(tensor, True)
        return result


def _is_there(tensor):
    return getattr(tensor.untyped_storage(), "on_gpu", False)


def _placed(tensor, on_gpu):
    # On the storage, which views and parameters share.
    tensor.untyped_storage().on_gpu = on_gpu
    return tensor
