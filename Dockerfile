FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/uv && /opt/uv/bin/pip install --no-cache-dir uv==0.13.15
WORKDIR /src
COPY . .
# The lock file gives each package's version and hash. The extras decide which of them are needed.
RUN python -m venv /opt/tocsin \
    && /opt/uv/bin/uv pip install --python /opt/tocsin/bin/python --no-cache --compile-bytecode \
        --constraint requirements.lock ".[site,agent]"

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/*
# A new volume takes its owner from the folder that it is mounted on.
RUN groupadd --gid 10001 tocsin \
    && useradd --uid 10001 --gid 10001 --create-home --shell /usr/sbin/nologin tocsin \
    && install -d -o 10001 -g 10001 -m 700 /data /backups
COPY --from=build /opt/tocsin /opt/tocsin
ENV PATH=/opt/tocsin/bin:$PATH PYTHONUNBUFFERED=1 TOCSIN_DATA=/data DJANGO_SETTINGS_MODULE=labsite.settings
USER 10001:10001
WORKDIR /home/tocsin
EXPOSE 8000
CMD ["tocsin", "serve", "--host", "0.0.0.0"]
