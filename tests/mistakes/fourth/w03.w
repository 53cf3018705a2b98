read(mins);
secs := mins * 60;
write('Seconds: ', secs);
writeln
