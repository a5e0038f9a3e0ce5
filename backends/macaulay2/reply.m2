-- Replies to dmodbridge. A reply is made of lines "KEY VALUE". A list is a line "KEY COUNT" and
-- then one value on each line. They go to dmbReplyFile if there is one, and else to the screen.

if not instance(dmbReplyFile, File) then dmbReplyFile = stdio;

dmbLine = text -> (dmbReplyFile << text << endl;);

dmbReply = (key, content) -> dmbLine(key | " " | toString content);

dmbReplyEntries = (key, items) -> (
    dmbReply(key, #items);
    scan(items, item -> dmbLine toString item));

-- The generators of an ideal other than zero.
dmbReplyIdeal = (key, items) -> dmbReplyEntries(key, select(items, item -> item != 0));
