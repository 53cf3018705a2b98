read(n);
square := n * n;
writeln(square)
