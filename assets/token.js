// The server has put a link's token in a cookie, so it can leave the address bar, which a projector may show.
(function () {
  const address = new URL(location.href);
  if (!address.searchParams.has("token")) return;
  address.searchParams.delete("token");
  history.replaceState(history.state, "", address);
})();
