# shellcheck shell=bash
# Gives the checks the files of version 1.1, whose manual later versions must keep to.

# unpack_release FOLDER PATH...
unpack_release() {
  local commit=6b2a2df repository
  repository=$(dirname "${BASH_SOURCE[0]}")/..
  if ! git -C "$repository" cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "This clone lacks commit $commit, which is version 1.1. Run: git fetch --unshallow" >&2
    return 1
  fi
  mkdir -p "$1"
  git -C "$repository" archive "$commit" "${@:2}" | tar -x -C "$1"
}
