import pytest

import lamina
from processes import Cluster, Server


@pytest.fixture
def start_server(tmp_path):
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path / f"server{len(servers)}.log", flags))
        servers[-1].start()
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture
def client(server):
    with lamina.Client(server.address, connect_timeout=60) as connected:
        yield connected


@pytest.fixture
def start_cluster(tmp_path):
    clusters = []

    def start(replicas, *flags):
        clusters.append(Cluster(tmp_path, replicas, flags))
        clusters[-1].start()
        return clusters[-1]

    yield start
    for cluster in clusters:
        cluster.kill()
