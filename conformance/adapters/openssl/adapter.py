"""OpenSSL's Ed25519 verifier as an adapter."""

import base64
import ctypes
from ctypes import c_char_p, c_size_t, c_void_p

from serve import AdapterError, Json, serve

EVP_PKEY_ED25519 = 1087
OPENSSL_VERSION_STRING = 6

crypto = ctypes.CDLL("libcrypto.so.3")
crypto.EVP_PKEY_new_raw_public_key.restype = c_void_p
crypto.EVP_MD_CTX_new.restype = c_void_p
crypto.OpenSSL_version.restype = c_char_p


def sized(text: str) -> tuple[bytes, c_size_t]:
    data = base64.b64decode(text)
    return data, c_size_t(len(data))


def verify(args: Json) -> Json:
    raw_key = sized(args["public_key"])
    key = c_void_p(crypto.EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, None, *raw_key))
    if not key:
        raise ValueError("not an Ed25519 public key")
    context = c_void_p(crypto.EVP_MD_CTX_new())
    try:
        if crypto.EVP_DigestVerifyInit(context, None, None, None, key) != 1:
            raise AdapterError("EVP_DigestVerifyInit failed")
        status = crypto.EVP_DigestVerify(
            context, *sized(args["signature"]), *sized(args["message"]))
        return {"valid": status == 1}
    finally:
        crypto.EVP_MD_CTX_free(context)
        crypto.EVP_PKEY_free(key)


version = crypto.OpenSSL_version(OPENSSL_VERSION_STRING).decode()
serve("openssl", version, {"signify.verify": verify})
