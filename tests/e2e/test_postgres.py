"""PostgreSQL as a source, against a real server."""
import json

import pytest

from harness import wait_until
from harness.postgres import PASSWORD, Postgres

SCHEMA = r'''
create table customer (id int primary key, name text, code text unique);
insert into customer values (2, 'Bob', 'b'), (1, 'Ann', 'a');
create table pair (a text, b int, note text, primary key (b, a));
insert into pair values ('x/y', 1, 'found');
create table visit (customer int references customer, code text references customer (code), a text, b int,
                    foreign key (a, b) references pair (a, b));
insert into visit values (1, 'b', 'x/y', 1);
create schema other;
create table other."odd""; --" ("a b" numeric, long numeric, f float8, nan float4, yes bool, day date,
                                at timestamptz, bytes bytea, doc jsonb, list int[], nothing text, zip text);
insert into other."odd""; --" values (12.50, 0.12345678901234567891, 0.1, 'NaN', true, '2024-01-02',
                                      '2024-01-02 04:00+01', '\x00ff', '{"k": [1]}', '{1,1}', null, '08123');
create table counter (n int);
insert into counter values (1);
create function bump() returns int language sql as 'update counter set n = n + 1 returning n';
create view writes as select bump();
'''


@pytest.fixture(scope="module")
def postgres(module_cluster):
    server = Postgres(module_cluster)
    try:
        server.sql(SCHEMA)
        yield server
    finally:
        server.close()


def test_columns_have_their_documented_forms(unql, postgres):
    table = 'other.odd"; --'
    result = unql("eval", "db.t[0]", "--postgres", postgres.connection, "--tables", table, "--as=t")
    assert result.json == {
        "a b": 12.5, "long": "0.12345678901234567891", "f": 0.1, "nan": "NaN", "yes": True,
        "day": "2024-01-02", "at": "2024-01-02T03:00:00+00:00", "bytes": "\\x00ff", "doc": {"k": [1]},
        "list": [1, 1], "nothing": None, "zip": "08123"}


def test_keys_become_links(unql, postgres):
    query = """select {by_key: $v.customer.name, by_code: $v.code.name, by_pair: $v.b.note,
                       named: &"pair/1/x%2Fy".note, first: db.customer[0].name} where $v in db.visit[]"""
    assert unql("eval", query, "--postgres", postgres.connection).json == {
        "by_key": "Ann", "by_code": "Bob", "by_pair": "found", "named": "found", "first": "Ann"}


def test_nothing_is_written(unql, postgres):
    result = unql("eval", "db", "--postgres", postgres.connection, "--tables", "writes", status=3)
    assert "read-only" in result.stderr


def test_a_misspelt_table_gets_a_suggestion(unql, postgres):
    result = unql("eval", "db", "--postgres", postgres.connection, "--tables", "custmer", status=3)
    assert 'did you mean "customer"' in result.stderr


@pytest.mark.parametrize("connection, status", [
    ("host={home} user=postgres password=wrong-{password}", 4),
    ("host={home} password=a {password}", 2),
    ("postgresql://postgres:%zz{password}@/postgres?host={home}", 2),
    ("postgresql://postgres:a@{password}@localhost/postgres", 2),
    ("postgresql://postgres:{password}/x@localhost/postgres", 2)])
def test_a_password_is_never_shown(unql, postgres, connection, status):
    result = unql("eval", "db", "--postgres", connection.format(home=postgres.home, password=PASSWORD),
                  status=status)
    assert "PostgreSQL" in result.stderr and PASSWORD not in result.stderr


def test_a_table_joins_csv_and_json_and_outlives_its_server(cluster, postgres):
    cluster.write("data/orders.csv", "customer_id,sku\n1,tea\n3,tea\n")
    cluster.write("data/products.json", '[{"sku": "tea", "price": 4}]')
    cluster.write("data/federation.yaml", json.dumps({"sites": {
        "crm": {"sources": [{"postgres": postgres.connection, "tables": ["customer"], "refresh": "300ms"}]},
        "shop": {"sources": [{"path": "orders.csv", "ref": {"customer_id": "customer/{}"}}]},
        "stock": {"sources": ["products.json"]}}}))
    mediator = cluster.up("data")
    query = """select {($name): $price} where {customer_id.name: $name, sku: $sku} in db.orders[],
                                            {sku: $sku, price: $price} in db.products[]"""
    assert mediator.query(query) == {"Ann": 4}

    postgres.sql("insert into customer values (3, 'Cy', 'c')")
    wait_until(lambda: mediator.query(query) == {"Ann": 4, "Cy": 4}, "the refresh")

    postgres.stop()
    try:
        wait_until(lambda: "PostgreSQL" in mediator.unql("sites").stdout, "the error to show")
        assert "crm serves old data, loaded" in mediator.unql("sites").stdout
        assert mediator.query(query) == {"Ann": 4, "Cy": 4}
        assert PASSWORD not in json.dumps(mediator.sites()) + mediator.process.stderr
    finally:
        postgres.start()
    wait_until(lambda: "PostgreSQL" not in mediator.unql("sites").stdout, "the error to clear")
