# shellcheck shell=bash
# The Debian 12 packages that the project uses, and how to install those that are missing.

# shellcheck disable=SC2034  # The scripts that source this file choose among the lists.
{
  build_packages=(
    ccache cmake dpkg-dev file g++ ninja-build pkg-config
    libabsl-dev libasio-dev libbenchmark-dev libcli11-dev libcpp-httplib-dev libexpected-dev
    libfmt-dev libgmock-dev libgtest-dev liblmdb-dev libns3-dev libprotozero-dev librapidcheck-dev
    libsimdjson-dev libsodium-dev libssl-dev libtomlplusplus-dev
    libcrypto++-dev libpugixml-dev libre2-dev libsecp256k1-dev libunistring-dev nlohmann-json3-dev
  )
  test_packages=(
    chromium curl gringo libpcre2-8-0 openmpi-bin python3 python3-rdflib tcpdump
    virtuoso-opensource-7-bin
  )
  sanitizer_packages=(clang-22 libclang-rt-22-dev llvm-22)
  lint_packages=(clang-format-16 clang-tidy-22 flake8 git mypy shellcheck)
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

has_apt() {
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null
}

# unpack_package NAME FOLDER, for a server that installing would start on every address.
unpack_package() {
  if [[ -d $2 ]] || ! has_apt; then
    return
  fi
  (
    mkdir -p "$2.part" && cd "$2.part" || exit
    apt-get download -qq "$1" || { apt-get update -qq && apt-get download -qq "$1"; } || exit
    dpkg-deb --extract "$1"_*.deb "$2"
  ) >&2 </dev/null
  rm -rf "$2.part"
}

install_packages() {
  if ! has_apt; then
    echo "This system has no apt. Assay needs its equivalents of these Debian 12 packages:" >&2
    echo "  $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run:" >&2
      echo "  apt-get install ${missing[*]}" >&2
      exit 2
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}
