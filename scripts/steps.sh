# shellcheck shell=bash
# Shared by scripts/test and scripts/check.

# Runs the function step_NAME for each name. A wrong name prints the script's first comment.
run_steps() {
  local step start
  for step in "$@"; do
    if ! declare -F "step_$step" >/dev/null; then
      sed -n '2,/^[^#]/s/^# //p' "scripts/${0##*/}" >&2
      exit 2
    fi
  done
  for step in "$@"; do
    echo "== $step"
    start=$SECONDS
    "step_$step"
    echo "== $step passed in $((SECONDS - start)) s"
  done
}
