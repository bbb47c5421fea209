FROM python:3.11-slim

COPY requirements.txt /opt/profmon/
RUN pip install --no-cache-dir --requirement /opt/profmon/requirements.txt
COPY . /opt/profmon/
RUN pip install --no-cache-dir --no-deps /opt/profmon
RUN useradd --create-home --uid 10001 profmon && install -d -o profmon /data

USER profmon
# The code is read-only to this user, so compiled kernels are kept with the data.
ENV PROFMON_DATA_DIR=/data NUMBA_CACHE_DIR=/data/kernels
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["profmon", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
