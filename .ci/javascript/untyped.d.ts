// Stands in for the libraries that ship no types. Those that do are checked against their own.
declare module '*';
