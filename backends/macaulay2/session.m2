-- Read once by a warm Macaulay2. Scripts that are run by hand do without it.

dmbReplyFile = stdio;

-- An error ends the process, which runs with --stop, before the reply is marked as done.
dmbRunRequest = (markerHead, markerTail) -> (
    dmbReplyFile = openOut "reply.txt";
    load "./request.m2";
    dmbReplyFile << "done" << endl << close;
    stdio << markerHead << markerTail << endl << flush;
    );
