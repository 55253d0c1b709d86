FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 \
    PYTHONUNBUFFERED=1 \
    STREAMLIT_BROWSER_GATHER_USAGE_STATS=false \
    GUSSCP_CACHE_DIR=/home/gusscp/cache \
    NUMBA_CACHE_DIR=/home/gusscp/cache/kernels

WORKDIR /src
COPY requirements.txt ./
RUN pip install --requirement requirements.txt
COPY . ./
RUN pip install --no-deps . && useradd --create-home --uid 10001 gusscp

USER 10001
WORKDIR /home/gusscp
# Compiles the solvers and tries to fetch the OR-Library files. It succeeds with no network too.
RUN gusscp prepare

EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]
CMD ["gusscp", "app", "--host", "0.0.0.0", "--no-browser"]
