read(age);
write("Next year: ");
write(age + 1);
writeln
