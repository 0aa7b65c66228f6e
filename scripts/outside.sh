# shellcheck shell=bash
# Shared by scripts/check-install and scripts/check-released: a scratch folder, and Lamina's use
# from a project outside it.

scratch=$(mktemp -d)
prefix=$scratch/prefix
server=
clean_up() {
  [[ -z $server ]] || kill "$server"
  rm -rf --one-file-system "$scratch"
}
trap clean_up EXIT

# Installs the build $1 in $prefix.
install_moved() {
  cmake --install "$1" --prefix "$scratch/installed" >/dev/null
  # An install must not depend on where it was put.
  mv "$scratch/installed" "$prefix"
  "$prefix/bin/lamina" --version
}

# Builds the project in the folder $1, in $scratch under that folder's name. Further arguments go
# to CMake.
build_project() {
  cmake -S "$1" -B "$scratch/${1##*/}" -G Ninja --log-level=WARNING "${@:2}"
  cmake --build "$scratch/${1##*/}" --parallel "$("$(dirname "${BASH_SOURCE[0]}")/jobs")"
}

# Runs the example alone, and against the server program $1.
run_example() {
  "$scratch/example/example"
  "$1" --listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 >"$scratch/log" 2>&1 &
  server=$!
  local port
  for _ in {1..300}; do
    port=$(sed -n 's/.*"port": *\([0-9]*\).*/\1/p' "$scratch/log")
    [[ -z $port ]] || break
    sleep 0.1
  done
  "$scratch/example/example" "127.0.0.1:$port"
}

# Builds the example in the folder $1 against the install, and runs it.
check_installed_example() {
  build_project "$1" -DCMAKE_PREFIX_PATH="$prefix"
  run_example "$prefix/bin/lamina-server"
}
