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

-- Loads the first of these packages that this release has, if any.
dmbLoadAny = names -> (
    there := select(names, name -> any(path, folder -> fileExists(folder | name | ".m2")));
    if #there > 0 then needsPackage first there;);

-- Whether any of these functions is absent. If so, replies with the list "lacks".
dmbLacks = names -> (
    absent := select(names,
        name -> not (isGlobalSymbol name and instance(value getGlobalSymbol name, Function)));
    if #absent > 0 then dmbReplyEntries("lacks", absent);
    #absent > 0);
