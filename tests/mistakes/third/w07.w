read(sweets);
read(kids);
each := sweets / kids;
write(each);
writeln
