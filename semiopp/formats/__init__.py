"""Instances and solutions in files and tables."""

from semiopp.files.binary import FilePath
from semiopp.formats.documents import read_json
from semiopp.formats.instance_json import instance_from_dict, instance_to_dict, write_instance
from semiopp.problem import Instance

__all__ = ["instance_from_dict", "instance_to_dict", "read_instance", "write_instance"]


def read_instance(path: FilePath) -> Instance:
    return instance_from_dict(read_json(path), source=path)
