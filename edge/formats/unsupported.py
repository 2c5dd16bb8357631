"""Files that people will try and that we cannot read, each with what to export instead."""

from pathlib import PurePath

from methods.messages import InputError, Message, say

_HEAD_BYTES = 2000
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_AIA_OR_ASCII = say("export the run as AIA/ANDI (.cdf) or as ASCII text")
_AS_XLSX = say("save it as .xlsx or CSV")
_UNPACK = say("unpack it and choose the chromatogram inside")

_BY_START = {
    b"\x89HDF": ("netCDF-4/HDF5", _AIA_OR_ASCII),
    b"CDF\x05": ("netCDF CDF-5", _AIA_OR_ASCII),
    b"PENX": ("PerkinElmer TotalChrom .raw", _AIA_OR_ASCII),
    b"\x01\xa1F\0i\0n\0": ("Thermo .raw", _AIA_OR_ASCII),
    b"\x012\0\0": ("Agilent .ms", _AIA_OR_ASCII),
    b"\x0231\0": ("Agilent .uv", _AIA_OR_ASCII),
    b"\x03131": ("Agilent .uv", _AIA_OR_ASCII),
    b"%PDF": ("PDF", _AIA_OR_ASCII),
    b"\x89PNG": ("PNG", _AIA_OR_ASCII),
    b"\xff\xd8\xff": ("JPEG", _AIA_OR_ASCII),
    b"\x1f\x8b": ("gzip", _UNPACK),
    b"Rar!": ("RAR", _UNPACK),
    b"7z\xbc\xaf": ("7-Zip", _UNPACK),
}
# Containers look alike, so among binary files the name has to tell.
_BY_SUFFIX = {
    ".lcd": ("Shimadzu LabSolutions .lcd", _AIA_OR_ASCII),
    ".gcd": ("Shimadzu GCsolution .gcd", _AIA_OR_ASCII),
    ".qgd": ("Shimadzu GCMSsolution .qgd", _AIA_OR_ASCII),
    ".dat": ("EZChrom .dat", _AIA_OR_ASCII),
    ".dx": ("Agilent OpenLab .dx", _AIA_OR_ASCII),
    ".cmbx": ("Chromeleon .cmbx", _AIA_OR_ASCII),
    ".chr": ("PeakSimple .chr", _AIA_OR_ASCII),
    ".prm": ("Clarity .prm", _AIA_OR_ASCII),
    ".run": ("Varian Star .run", _AIA_OR_ASCII),
    ".xls": ("Excel 97–2003 .xls", _AS_XLSX),
    ".xlsb": ("Excel .xlsb", _AS_XLSX),
    ".ods": ("OpenDocument .ods", _AS_XLSX),
}


def refuse_if_known(data: bytes, name: str) -> None:
    if found := _identify(data[:_HEAD_BYTES], PurePath(name).suffix.lower()):
        raise InputError(say("{format} files cannot be read: {remedy}", format=found[0], remedy=found[1]))


def _identify(head: bytes, suffix: str) -> tuple[str, Message] | None:
    for start, found in _BY_START.items():
        if head.startswith(start):
            return found
    if suffix in _BY_SUFFIX and (head.startswith((_COMPOUND_FILE, _ZIP)) or b"\0\0\0\0" in head):
        return _BY_SUFFIX[suffix]
    if head.startswith(_COMPOUND_FILE):
        return "OLE (Shimadzu .lcd, .gcd; EZChrom .dat; Excel .xls)", _AIA_OR_ASCII
    if head.startswith(_ZIP):
        return "ZIP", _UNPACK
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith((b"<?xml", b"<GAML")):
        return "GAML" if b"<GAML" in text else "XML", _AIA_OR_ASCII
    if text.startswith(b"{") and text[1:].lstrip().startswith(b'"'):
        return "Inficon Fusion" if b'"methodName"' in text else "JSON", say("export the trace as CSV")
    return None
