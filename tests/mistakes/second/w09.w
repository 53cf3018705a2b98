read(price);
read(qty);
total := price * qty;
write('To pay: ');
write(totl);
writeln
