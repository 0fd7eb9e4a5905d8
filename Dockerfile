FROM python:3.12-slim
COPY pyproject.toml README.md /source/
COPY graphsim /source/graphsim
COPY cypher /source/cypher
RUN pip install --no-cache-dir "/source[excel,serve]" && rm -r /source && useradd --create-home graphsim
USER graphsim
WORKDIR /home/graphsim
ENV NUMBA_CACHE_DIR=/home/graphsim/kernels
ENTRYPOINT ["graphsim"]
CMD ["worker"]
