"""docker-compose.yml, as far as it can be checked without Docker."""

import yaml
from support.running import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
NEO4J, WORKER = COMPOSE["services"]["neo4j"], COMPOSE["services"]["worker"]


def test_it_is_private_and_keeps_its_data():
    assert all(port.startswith("127.0.0.1:") for port in NEO4J["ports"]) and "ports" not in WORKER
    assert NEO4J["environment"]["NEO4J_dbms_usage__report_enabled"] == "false"
    assert NEO4J["environment"]["NEO4J_AUTH"] == "neo4j/" + WORKER["environment"]["NEO4J_PASSWORD"]
    assert WORKER["environment"]["NEO4J_PASSWORD"].startswith("${NEO4J_PASSWORD:?")
    assert [volume.split(":") for volume in NEO4J["volumes"]] == [[*COMPOSE["volumes"], "/data"]]
    assert WORKER["depends_on"]["neo4j"]["condition"] == "service_healthy" and NEO4J["healthcheck"]


def test_the_worker_watches_the_mounted_folder_and_answers_its_health_check():
    flags = dict(zip(WORKER["command"][1::2], WORKER["command"][2::2], strict=True))
    assert WORKER["volumes"][0].endswith(f":{flags['--watch']}:ro")
    assert f"127.0.0.1:{flags['--metrics-port']}/health" in WORKER["healthcheck"]["test"][-1]


def test_the_service_is_private_and_answers_its_health_check():
    service = COMPOSE["services"]["serve"]
    port = service["command"][service["command"].index("--port") + 1]
    assert service["ports"] == [f"127.0.0.1:{port}:{port}"]
    assert f"127.0.0.1:{port}/health" in service["healthcheck"]["test"][-1]
    assert service["environment"].items() > WORKER["environment"].items()
    assert "serve]" in (ROOT / "Dockerfile").read_text()


def test_neo4j_knows_every_setting(cypher):
    names = [name.removeprefix("NEO4J_") for name in NEO4J["environment"] if name != "NEO4J_AUTH"]
    settings = {name.replace("_", ".").replace("..", "_") for name in names}
    assert settings <= {name for (name,) in cypher("SHOW SETTINGS YIELD name")}


def test_the_image_copies_files_that_exist():
    copies = [
        line.split()[1:-1]
        for line in (ROOT / "Dockerfile").read_text().splitlines()
        if line.startswith("COPY")
    ]
    allowed = (ROOT / ".dockerignore").read_text().split()
    assert copies and all(
        (ROOT / name).exists() and f"!{name}" in allowed for names in copies for name in names
    )


def test_the_image_works_in_its_users_home():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    assert lines.index("USER graphsim") < lines.index("WORKDIR /home/graphsim")
