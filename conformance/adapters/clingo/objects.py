"""Opens objects: ERIS blocks to bytes, and bytes to statements. It knows nothing of containers."""

import base64
import ctypes
import hashlib
import re
from typing import Any, Mapping, Optional

OBJECT_MAX_BYTES = 32767
LANG_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
BLOCK_SIZES = {"urn:eris": {10: 1024, 15: 32768}, "urn:erisx2": {0: 1024, 1: 32768}}
LENGTH = re.compile(rb"(0|[1-9][0-9]*):")
SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")

sodium = ctypes.CDLL("libsodium.so.23")
sodium.sodium_init()


def from_base32(text: str) -> bytes:
    """Empty unless the text is canonical."""
    try:
        data = base64.b32decode(text + "=" * (-len(text) % 8))
    except ValueError:
        return b""
    return data if base64.b32encode(data).decode().rstrip("=") == text else b""


def capability_of(urn: str) -> Optional[bytes]:
    prefix, _, digits = urn.rpartition(":")
    data = from_base32(digits) if prefix in BLOCK_SIZES else b""
    return data if len(data) == 66 and data[0] in BLOCK_SIZES[prefix] else None


def verify(signature: bytes, message: bytes, key: bytes) -> bool:
    size = ctypes.c_ulonglong(len(message))
    return bool(sodium.crypto_sign_verify_detached(signature, message, size, key) == 0)


def decrypt(block: bytes, key: bytes, level: int) -> bytes:
    out = ctypes.create_string_buffer(len(block))
    nonce = bytes([level]) + bytes(11)
    sodium.crypto_stream_chacha20_ietf_xor(out, block, ctypes.c_ulonglong(len(block)), nonce, key)
    return out.raw


def decode(urn: str, blocks: Mapping[str, str]) -> bytes:
    """Raises ValueError if the blocks are no object."""
    capability = capability_of(urn)
    if capability is None:
        raise ValueError("not an ERIS URN")

    def read(pair: bytes, level: int) -> bytes:
        block = base64.b64decode(blocks[pair[:32].hex()])
        if hashlib.blake2b(block, digest_size=32).digest() != pair[:32]:
            raise ValueError("corrupt block")
        node = decrypt(block, pair[32:], 0 if urn.startswith("urn:erisx2:") else level)
        if level == 0:
            return node
        pairs = (node[start:start + 64] for start in range(0, len(node), 64))
        return b"".join(read(child, level - 1) for child in pairs if any(child))

    padded = read(capability[2:], capability[1]).rstrip(b"\0")
    if not padded.endswith(b"\x80") or len(padded) - 1 > OBJECT_MAX_BYTES:
        raise ValueError("badly padded, or too large")
    return padded[:-1]


def parse(data: bytes, start: int) -> tuple[Any, int]:
    """An S-expression as nested lists of strings, and where it ends."""
    if data.startswith(b"(", start):
        items = []
        start += 1
        while not data.startswith(b")", start):
            item, start = parse(data, start)
            items.append(item)
        return items, start + 1
    length = LENGTH.match(data, start)
    if not length:
        raise ValueError("expected an atom")
    end = length.end() + int(length[1])
    return data[length.end():end].decode(), end


def spell(expression: Any) -> bytes:
    if isinstance(expression, str):
        return b"%d:%s" % (len(expression.encode()), expression.encode())
    return b"(" + b"".join(map(spell, expression)) + b")"


def is_resource(term: Any) -> bool:
    match term:
        case ["f", str()]:
            return True
    return isinstance(term, str) and bool(SCHEME.match(term))


def is_term(term: Any) -> bool:
    match term:
        case ["l", str(), str(datatype)]:
            return datatype != LANG_STRING and is_resource(datatype)
        case ["l", str(), datatype, str(language)]:
            return bool(datatype == LANG_STRING and language)
    return is_resource(term)


def is_statement(statement: Any) -> bool:
    match statement:
        case ["s", predicate, term]:
            return is_resource(predicate) and is_term(term)
        case ["fs", str(fragment), predicate, term]:
            return bool(fragment) and is_resource(predicate) and is_term(term)
    return False


def statements_of(urn: str, blocks: Mapping[str, str]) -> list[Any]:
    """Empty unless the object is a fragment graph in its one spelling."""
    try:
        data = decode(urn, blocks)
        statements = list(parse(data, 0)[0][1:])
    except ValueError:
        return []
    canonical = b"(3:rdf" + b"".join(sorted(set(map(spell, statements)))) + b")"
    return statements if data == canonical and all(map(is_statement, statements)) else []
