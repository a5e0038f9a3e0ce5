# The first process of every container: sh -c "$(cat supervisor.sh)" NAME TOKEN ENGINE ARGUMENT...
#
# Nothing is mounted from the host, so files travel over the container's standard streams.
# Input: "put SIZE NAME" or "say SIZE" and then that many bytes, or "get 0 NAME".
# Output: all that the engine prints. Error stream: each file that was asked for, ended by
# "TOKEN end", and "TOKEN exit STATUS" when the engine ends.
#
# The input ends when dmodbridge is gone, however that happened, and the container ends with it.
token=$1
shift
cd /work || exit
# Not asked of the daemon, since Podman would then forget the limits that it is set up with.
ulimit -c 0
exec 3>&2 2> /dev/null
{
  while read -r verb size name; do
    case $verb in
      put) head -c "$size" > "$name" ;;
      say) head -c "$size" ;;
      get)
        [ -s "$name" ] && cat "$name" >&3 && : > "$name"
        echo "$token end" >&3
        ;;
    esac
  done
  kill -s KILL -- -1
} | {
  "$@" 2>&1 3>&-
  echo "$token exit $?" >&3
  kill -s KILL -- -1
}
