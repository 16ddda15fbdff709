# shellcheck shell=bash
# Debian roots for the checks in this folder, which source this file and then call fresh_root or kept_root.
#
#   TAP485_ROOTS    the folder that keeps the roots between runs (/var/tmp/tap485-roots)
#   TAP485_MIRROR   a Debian mirror (the one that apt uses here)
#   http_proxy      a proxy for it (the one that apt uses here)

repository=$(git -C "$(dirname "${BASH_SOURCE[0]}")" rev-parse --show-toplevel)
roots=${TAP485_ROOTS:-/var/tmp/tap485-roots}
# Where publish puts the repository, as seen from inside a root.
git_url=file:///srv/tap485.git

fail() {
  echo "${0##*/}: $*" >&2
  exit 2
}

step() { echo "== $*" >&2; }

((EUID == 0)) || fail "making a Debian root takes root's rights; run this with sudo"
"$repository/scripts/install-packages" roots
eval "$(apt-config shell apt_proxy Acquire::http::Proxy)"
export http_proxy=${http_proxy:-${apt_proxy:-}}
mkdir -p "$roots"

# Prints the folder of a minimal system of the suite, in which nothing has ever run.
pristine() {
  local suite=$1 mirror
  local folder=$roots/pristine-$suite
  if [[ ! -d $folder ]]; then
    # shellcheck disable=SC2016 # $(REPO_URI) is apt's placeholder.
    mirror=${TAP485_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
    [[ -n $mirror ]] || fail "apt knows no Debian mirror; run apt-get update, or name one in TAP485_MIRROR"
    step "Bootstrapping $suite"
    rm -rf --one-file-system "$folder.part"
    unshare --mount debootstrap --variant=minbase "$suite" "$folder.part" "$mirror" >"$folder.log" 2>&1 ||
      fail "debootstrap failed; see $folder.log"
    # Packages start no service in a root, and need not wait for the disk.
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$folder.part/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$folder.part/etc/dpkg/dpkg.cfg.d/unsafe-io"
    mv "$folder.part" "$folder"
  fi
  echo "$folder"
}

# Makes the root called $1 the current one, for this process alone.
claim_root() {
  root=$roots/$1
  exec {lock}>"$root.lock"
  flock --nonblock "$lock" || fail "another check is using $root; wait for it, or set TAP485_ROOTS"
}

copy_pristine() {
  local source
  source=$(pristine "$1") || exit
  rm -rf --one-file-system "$root" "$root.part"
  cp -a --reflink=auto "$source" "$root.part"
  mv "$root.part" "$root"
}

# fresh_root NAME SUITE: a minimal system, whatever an earlier run left.
fresh_root() {
  claim_root "$1"
  copy_pristine "$2"
}

# kept_root NAME SUITE: the same, but an earlier run's packages and build are used again.
kept_root() {
  claim_root "$1"
  [[ -d $root ]] || copy_pristine "$2"
}

# in_root FOLDER COMMAND...: runs a command in that folder of the current root, with a clean environment.
# The mounts belong to a namespace that ends with the command, so no deletion here can reach through them.
in_root() {
  # shellcheck disable=SC2016 # The inner shell expands these.
  unshare --mount --propagation private sh -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" "$@"' "$root" \
    env --ignore-environment --chdir="$1" PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/root \
    LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"} "${@:2}"
}

install_in_root() {
  step "Installing $*"
  local apt=(apt-get -qq -o Dpkg::Use-Pty=0 -o Acquire::Retries=3)
  in_root / "${apt[@]}" update
  in_root / "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null </dev/null
}

# Serves the checked-out commit as the branch main of $git_url. Uncommitted changes take no part.
publish() {
  local bare=$root${git_url#file://}
  [[ -d $bare ]] || git init --quiet --bare --initial-branch=main "$bare"
  git -C "$repository" push --quiet --force "$bare" HEAD:refs/heads/main
}

# Brings that commit to /root/tap485, leaving unchanged files and an earlier build as they are.
clone_in_root() {
  publish
  [[ -d $root/root/tap485 ]] || in_root /root git clone --quiet "$git_url"
  in_root /root/tap485 git fetch --quiet
  in_root /root/tap485 git reset --hard origin/main
}

# build_in_root FOLDER TARGETS CMAKE_OPTION...: the quickest build that still shows every warning of the front end.
build_in_root() {
  local targets
  read -r -a targets <<<"$2"
  step "Building $2"
  in_root "$1" cmake -B build -G Ninja --log-level=NOTICE -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON "${@:3}"
  in_root "$1" cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${targets[@]}" -- -k 0
}
