"""OpenSSL and BCrypt are given the same vectors, which Python's libraries make."""

import base64
import hashlib
import hmac
import json
import random

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa, utils

from harness import ROOT, run

MESSAGE = b"header.claims"
P256_ORDER = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
pytestmark = pytest.mark.xdist_group("c_windows")


def encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def as_bytes(number, size=None):
    return number.to_bytes(size or (number.bit_length() + 7) // 8, "big")


def pem_of(key):
    form = serialization.PublicFormat.SubjectPublicKeyInfo
    return key.public_key().public_bytes(serialization.Encoding.PEM, form)


def jwk_of(key):
    numbers = key.public_key().public_numbers()
    if isinstance(key, rsa.RSAPrivateKey):
        return {"e": encoded(as_bytes(numbers.e)), "kty": "RSA", "n": encoded(as_bytes(numbers.n))}
    x, y = (encoded(as_bytes(each, 32)) for each in (numbers.x, numbers.y))
    return {"crv": "P-256", "kty": "EC", "x": x, "y": y}


def compact(jwk):
    return json.dumps(jwk, separators=(",", ":")).encode()


def signature_vectors(key, good, bad):
    key_id = encoded(hashlib.sha256(compact(jwk_of(key))).digest())
    cases = [(MESSAGE, each, "good") for each in good] + [(MESSAGE + b"x", good[0], "bad")]
    flipped = [
        good[0][:at] + bytes([good[0][at] ^ 1]) + good[0][at + 1 :] for at in (0, 31, 32, 63)
    ]
    wrong_size = [b"", good[0][:-1], good[0] + b"\0", b"\0" + good[0]]
    cases += [(MESSAGE, each, "bad") for each in [*bad, *flipped, *wrong_size, bytes(len(good[0]))]]
    for form, text in ("pem", pem_of(key)), ("jwk", compact(jwk_of(key))):
        for message, signature, verdict in cases:
            yield (form, text, message, signature), f"{key_id} {verdict}"


def es256_vectors():
    key = ec.derive_private_key(0x1EA5E401D, ec.SECP256R1())

    def sign(signer=key, digest=hashes.SHA256()):
        return utils.decode_dss_signature(signer.sign(MESSAGE, ec.ECDSA(digest)))

    def joined(r, s):
        return as_bytes(r, 32) + as_bytes(s, 32)

    r, s = sign()
    short = next(each for each in iter(sign, None) if min(each) < 2**248)
    edges = [(0, s), (r, 0), (P256_ORDER, s), (r, P256_ORDER), (s, r), (2**256 - 1,) * 2, (1, 1)]
    others = [sign(ec.generate_private_key(ec.SECP256R1())), sign(digest=hashes.SHA384())]
    bad = [joined(*each) for each in edges + others] + [utils.encode_dss_signature(r, s)]
    yield from signature_vectors(
        key, [joined(r, s), joined(r, P256_ORDER - s), joined(*short)], bad
    )


def rs256_vectors(bits):
    key = rsa.generate_private_key(65537, bits)
    numbers, size = key.private_numbers(), bits // 8
    modulus = numbers.public_numbers.n
    good = key.sign(MESSAGE, padding.PKCS1v15(), hashes.SHA256())
    block = as_bytes(pow(int.from_bytes(good, "big"), 65537, modulus), size)

    def signed(padded):
        return as_bytes(pow(int.from_bytes(padded, "big"), numbers.d, modulus), size)

    assert signed(block) == good
    digest_info = block[block.index(b"\0", 2) :]
    bad = [
        key.sign(MESSAGE, padding.PKCS1v15(), hashes.SHA1()),
        key.sign(MESSAGE, padding.PSS(padding.MGF1(hashes.SHA256()), 32), hashes.SHA256()),
        signed((block[:10] + digest_info).ljust(size, b"x")),  # junk after the digest
        signed(b"\0\2" + block[2:]),
        as_bytes(modulus, size),
        as_bytes(1, size),
    ]
    yield from signature_vectors(key, [good], bad)


def key_vectors():
    curve, large = ec.generate_private_key(ec.SECP256R1()), rsa.generate_private_key(65537, 2048)
    weak = rsa.generate_private_key(65537, 1024)
    unfit = [ec.generate_private_key(each) for each in (ec.SECP384R1(), ec.SECP256K1())]
    for key in [*unfit, weak, ed25519.Ed25519PrivateKey.generate()]:
        yield ("pem", pem_of(key), MESSAGE, b""), "bad_key"
    for jwk in (
        {**jwk_of(curve), "x": ""},
        {**jwk_of(curve), "crv": "P-384"},
        {**jwk_of(large), "e": "AQ"},
        {**jwk_of(large), "n": ""},
        jwk_of(weak),
    ):
        yield ("jwk", compact(jwk), MESSAGE, b""), "bad_key"


def digest_vectors():
    chance = random.Random(1)
    for size in 0, 1, 55, 56, 64, 65, 1000:
        data, key = chance.randbytes(size), chance.randbytes(size)
        yield ("sha256", data), hashlib.sha256(data).hexdigest()
        yield ("hmac", key, data), hmac.new(key, data, "sha256").hexdigest()


def text_vectors():
    text = "user = 'Müller € 𝄞'\n"
    for encoding in "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32":
        yield ("text", text.encode(encoding)), text.encode().hex()
    yield ("text", "Müller €".encode("cp1252")), "Müller €".encode().hex()


@pytest.fixture(scope="module")
def vectors():
    kinds = [es256_vectors(), rs256_vectors(2048), rs256_vectors(3072), key_vectors()]
    return [each for kind in [*kinds, digest_vectors(), text_vectors()] for each in kind]


@pytest.fixture(params=["x86_64", "windows"])
def back_end(request, installed):
    (probe,) = ROOT.glob(f"build/portable/client-{request.param}/bin/crypto_probe*")
    command, env = [probe], {}
    if request.param == "windows":
        command, env = ["wine", probe], installed("c_windows").env

    def ask(questions):
        lines = [".".join([kind, *map(encoded, words)]) for kind, *words in questions]
        return run(*command, stdin="\n".join(lines) + "\n", env=env).stdout.splitlines()

    return ask


def test_a_back_end_gives_every_expected_answer(back_end, vectors):
    assert back_end([question for question, _ in vectors]) == [answer for _, answer in vectors]


def test_a_point_that_is_off_the_curve_verifies_nothing(back_end):
    """OpenSSL refuses such a key, as a unit test checks. Wine's BCrypt takes it."""
    key = ec.generate_private_key(ec.SECP256R1())
    r, s = utils.decode_dss_signature(key.sign(MESSAGE, ec.ECDSA(hashes.SHA256())))
    # With the point at infinity for a key, (x of G, the digest) would be a signature.
    base_x = ec.derive_private_key(1, ec.SECP256R1()).public_key().public_numbers().x
    signatures = [
        as_bytes(r, 32) + as_bytes(s, 32),
        as_bytes(base_x, 32) + hashlib.sha256(MESSAGE).digest(),
    ]
    zero = encoded(bytes(32))
    keys = [{**jwk_of(key), "y": encoded(b"y" * 32)}, {**jwk_of(key), "x": zero, "y": zero}]
    answers = back_end(
        [("jwk", compact(jwk), MESSAGE, each) for jwk in keys for each in signatures]
    )
    assert [answer == "bad_key" or answer.endswith(" bad") for answer in answers] == [True] * 4
