read(hits);
write('Your score is );
write(hits * 10);
writeln
