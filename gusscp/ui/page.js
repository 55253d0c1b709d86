// Keeps the workspace's token in a cookie, and tells the server how wide maps may be.
export default function ({ data, setStateValue }) {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${data.cookie}=${data.token}; Path=/; SameSite=Strict; Max-Age=604800${secure}`;

  const main = document.querySelector('[data-testid="stMainBlockContainer"]');
  let timer;
  const observer = new ResizeObserver(([entry]) => {
    const width = Math.round(entry.contentRect.width);
    clearTimeout(timer);
    if (width < data.width - 30 || width > data.width + 200) {
      timer = setTimeout(() => setStateValue("width", width), 300);
    }
  });
  if (main) observer.observe(main);
  return () => {
    clearTimeout(timer);
    observer.disconnect();
  };
}
