read(gross);
read(tax);
net_pay := gross - tax;
write(net_pay);
writeln
