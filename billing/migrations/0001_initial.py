import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('transport', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='OpenMonth',
            fields=[
                ('month', models.DateField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name='RateCase',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('source', models.TextField()),
                ('codes', models.JSONField(default=list)),
                ('differences', models.JSONField(default=list)),
                ('book_digest', models.TextField()),
                ('first_month', models.DateField()),
                ('last_month', models.DateField()),
                ('repriced_through', models.BigIntegerField(default=0)),
                ('repriced_at', models.DateTimeField(null=True)),
                ('proposed_at', models.DateTimeField()),
                ('proposed_by', models.TextField()),
                ('adopted_at', models.DateTimeField(null=True)),
                ('withdrawn_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.TextField(choices=[('nightly', 'Nightly'), ('changes', 'Changed facts'), ('requested', 'On request')])),
                ('night', models.DateField(null=True, unique=True)),
                ('months', django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
                ('started_by', models.TextField()),
                ('started_at', models.DateTimeField(db_index=True)),
                ('finished_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Closing',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField(db_index=True)),
                ('started_at', models.DateTimeField()),
                ('started_by', models.TextField()),
                ('via', models.TextField()),
                ('user', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Draft',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('status', models.TextField(choices=[('ready', 'Draft'), ('estimate', 'Estimate'), ('blocked', 'Blocked'), ('failed', 'Failed')])),
                ('total', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('used', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('imbalance', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('percent', models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ('tier', models.PositiveSmallIntegerField(null=True)),
                ('cash_out', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('tier_cost', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('explanation', models.JSONField(null=True)),
                ('blockers', models.JSONField(db_default=models.Value([], models.JSONField()))),
                ('causes', models.JSONField(db_default=models.Value({}, models.JSONField()))),
                ('fingerprint', models.TextField(db_default='')),
                ('days_fingerprint', models.TextField(db_default='')),
                ('changed_at', models.DateTimeField()),
                ('settled_at', models.DateTimeField()),
                ('issued_total', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('issued_fingerprint', models.TextField(db_default='')),
                ('out_of_date_at', models.DateTimeField(null=True)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='drafts', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='DraftLine',
            fields=[
                ('position', models.PositiveIntegerField()),
                ('charge', models.TextField()),
                ('label', models.TextField()),
                ('dk', models.DecimalField(decimal_places=6, max_digits=19, null=True)),
                ('price', models.DecimalField(decimal_places=12, max_digits=24, null=True)),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('working', models.TextField()),
                ('formula', models.TextField()),
                ('cite', models.TextField()),
                ('tier', models.TextField(blank=True)),
                ('won', models.TextField(blank=True)),
                ('estimated', models.BooleanField()),
                ('pk', models.CompositePrimaryKey('draft', 'position', blank=True, editable=False, primary_key=True, serialize=False)),
                ('draft', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='lines', to='billing.draft')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='LocalTax',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('community', models.TextField()),
                ('name', models.TextField()),
                ('percent', models.DecimalField(decimal_places=4, max_digits=7)),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='local_tax_dates_in_order'), models.UniqueConstraint(django.db.models.functions.text.Lower('community'), django.db.models.functions.text.Lower('name'), models.F('start'), condition=models.Q(('superseded_at__isnull', True)), name='local_tax_once')],
            },
        ),
        migrations.CreateModel(
            name='Owed',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('causes', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ('possible_causes', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='PipelineCharge',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reference', models.TextField()),
                ('gas_day', models.DateField(db_index=True)),
                ('kind', models.TextField(choices=[('daily-imbalance', 'Daily imbalance'), ('nomination-variance', 'Nomination variance'), ('overrun', 'Overrun')])),
                ('direction', models.TextField(choices=[('over', 'Used more'), ('under', 'Used less'), ('both', 'Strayed either way')])),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('firm_amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('receipt_point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.receiptpoint')),
                ('shipper', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
            ],
        ),
        migrations.CreateModel(
            name='Price',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('series', models.TextField()),
                ('date', models.DateField()),
                ('price', models.DecimalField(decimal_places=6, max_digits=14)),
                ('flag', models.TextField(blank=True, default='')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('series', 'date'), name='price_one_a_date')],
            },
        ),
        migrations.CreateModel(
            name='Impact',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('priced', models.PositiveSmallIntegerField()),
                ('left_out', models.PositiveSmallIntegerField()),
                ('current', models.DecimalField(decimal_places=2, max_digits=15)),
                ('proposed', models.DecimalField(decimal_places=2, max_digits=15)),
                ('months', models.JSONField()),
                ('charges', models.JSONField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='transport.agreement')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='impacts', to='billing.ratecase')),
            ],
        ),
        migrations.CreateModel(
            name='Batch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('agreement_ids', django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ('queued_at', models.DateTimeField(null=True)),
                ('done_at', models.DateTimeField(null=True)),
                ('settled', models.PositiveIntegerField(default=0)),
                ('blocked', models.PositiveIntegerField(default=0)),
                ('blockers', models.JSONField(default=list)),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='batches', to='billing.run')),
            ],
        ),
        migrations.CreateModel(
            name='ShareWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('charge', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='waivers', to='billing.pipelinecharge')),
            ],
        ),
        migrations.CreateModel(
            name='Statement',
            fields=[
                ('number', models.BigIntegerField(primary_key=True, serialize=False)),
                ('month', models.DateField()),
                ('revision', models.PositiveIntegerField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('total', models.DecimalField(decimal_places=2, max_digits=15)),
                ('line_count', models.PositiveIntegerField()),
                ('issued_at', models.DateTimeField()),
                ('issued_on', models.DateField()),
                ('issued_by', models.TextField()),
                ('due_on', models.DateField()),
                ('found_on', models.DateField(null=True)),
                ('causes', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ('heading', models.JSONField()),
                ('account', models.JSONField()),
                ('snapshot', models.JSONField(null=True)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='statements', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='Dispute',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('line', models.PositiveIntegerField(null=True)),
                ('gas_day', models.DateField(null=True)),
                ('subject', models.TextField()),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('reason', models.TextField()),
                ('opened_at', models.DateTimeField()),
                ('opened_by', models.TextField()),
                ('status', models.TextField(choices=[('open', 'Open'), ('upheld', 'Upheld'), ('declined', 'Declined'), ('withdrawn', 'Withdrawn')], default='open')),
                ('answer', models.TextField(blank=True, default='')),
                ('closed_at', models.DateTimeField(null=True)),
                ('closed_by', models.TextField(blank=True, default='')),
                ('complaint', models.TextField(blank=True, default='')),
                ('complaint_at', models.DateTimeField(null=True)),
                ('complaint_ended_at', models.DateTimeField(null=True)),
                ('statement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='disputes', to='billing.statement')),
            ],
        ),
        migrations.CreateModel(
            name='StatementLine',
            fields=[
                ('position', models.PositiveIntegerField()),
                ('charge', models.TextField()),
                ('label', models.TextField()),
                ('dk', models.DecimalField(decimal_places=6, max_digits=19, null=True)),
                ('price', models.DecimalField(decimal_places=12, max_digits=24, null=True)),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('working', models.TextField()),
                ('formula', models.TextField()),
                ('cite', models.TextField()),
                ('tier', models.TextField(blank=True)),
                ('won', models.TextField(blank=True)),
                ('estimated', models.BooleanField()),
                ('pk', models.CompositePrimaryKey('statement', 'position', blank=True, editable=False, primary_key=True, serialize=False)),
                ('effect', models.TextField(choices=[('billed', 'Billed'), ('reversed', 'Reversed'), ('kept', 'Kept')])),
                ('statement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='lines', to='billing.statement')),
            ],
        ),
        migrations.CreateModel(
            name='ChargeWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('month', models.DateField()),
                ('charge', models.TextField()),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('month', 'agreement', 'charge'), name='charge_waived_once')],
            },
        ),
        migrations.CreateModel(
            name='ClosingBatch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('agreement_ids', django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ('done_at', models.DateTimeField(null=True)),
                ('statements', models.PositiveIntegerField(default=0)),
                ('corrections', models.PositiveIntegerField(default=0)),
                ('unchanged', models.PositiveIntegerField(default=0)),
                ('amount', models.DecimalField(decimal_places=2, default=0, max_digits=15)),
                ('blocked', models.JSONField(default=list)),
                ('closing', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='batches', to='billing.closing')),
            ],
            options={
                'indexes': [models.Index(condition=models.Q(('done_at', None)), fields=['closing'], name='waiting_closings')],
            },
        ),
        migrations.AddIndex(
            model_name='draft',
            index=models.Index(condition=models.Q(('status', 'failed')), fields=['month'], name='failed_drafts'),
        ),
        migrations.AddIndex(
            model_name='draft',
            index=models.Index(condition=models.Q(('out_of_date_at__isnull', False)), fields=['month'], name='out_of_date_drafts'),
        ),
        migrations.AddConstraint(
            model_name='draft',
            constraint=models.UniqueConstraint(fields=('month', 'agreement'), name='one_draft_a_month'),
        ),
        migrations.AddIndex(
            model_name='owed',
            index=models.Index(fields=['month', 'agreement'], name='owed_by_month'),
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.UniqueConstraint(django.db.models.functions.text.Lower('reference'), models.F('receipt_point'), models.F('gas_day'), models.F('kind'), models.F('shipper'), condition=models.Q(('superseded_at__isnull', True)), name='pipeline_charge_once', nulls_distinct=False),
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.CheckConstraint(condition=models.Q(('amount__gte', models.F('firm_amount')), ('firm_amount__gte', 0)), name='pipeline_charge_amounts'),
        ),
        migrations.AddConstraint(
            model_name='impact',
            constraint=models.UniqueConstraint(fields=('case', 'agreement'), name='one_impact_an_agreement'),
        ),
        migrations.AddIndex(
            model_name='batch',
            index=models.Index(condition=models.Q(('done_at', None)), fields=['month'], name='waiting_batches'),
        ),
        migrations.AddConstraint(
            model_name='sharewaiver',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('charge', 'agreement'), name='share_waived_once'),
        ),
        migrations.AddConstraint(
            model_name='statement',
            constraint=models.UniqueConstraint(fields=('month', 'agreement', 'revision'), name='one_statement_a_month'),
        ),
        migrations.AddConstraint(
            model_name='statement',
            constraint=models.CheckConstraint(condition=models.Q(('number__gt', 0)), name='statement_numbers_start_at_one'),
        ),
        migrations.AddIndex(
            model_name='dispute',
            index=models.Index(fields=['status'], name='disputes_by_status'),
        ),
        migrations.AddConstraint(
            model_name='dispute',
            constraint=models.CheckConstraint(condition=models.Q(('line__isnull', True), ('gas_day__isnull', True), _connector='XOR'), name='dispute_of_a_line_or_a_day'),
        ),
        migrations.AddConstraint(
            model_name='dispute',
            constraint=models.CheckConstraint(condition=models.Q(('amount__gte', 0)), name='disputed_amount_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='dispute',
            constraint=models.CheckConstraint(condition=models.Q(('status', 'open'), ('closed_at__isnull', False), _connector='XOR'), name='dispute_closed_with_a_time'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='statement',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='f6829da126f1a221fc76efc49da0e1026e30b5f0', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_c6d6f', table='billing_statement', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='statement',
            trigger=pgtrigger.compiler.Trigger(name='whole_and_in_sequence', sql=pgtrigger.compiler.UpsertTriggerSql(constraint='CONSTRAINT', func="\n                    IF NEW.number > 1\n                        AND NOT EXISTS (SELECT FROM billing_statement WHERE number = NEW.number - 1) THEN\n                        RAISE check_violation USING MESSAGE = 'Statement numbers may have no gap';\n                    END IF;\n                    IF (NEW.line_count, NEW.amount, NEW.total) <> (\n                        SELECT count(*),\n                            coalesce(sum(amount) FILTER (WHERE effect <> 'kept'), 0),\n                            coalesce(sum(amount) FILTER (WHERE effect <> 'reversed'), 0)\n                        FROM billing_statementline WHERE statement_id = NEW.number\n                    ) THEN\n                        RAISE check_violation USING MESSAGE = 'A statement must add up to its lines';\n                    END IF;\n                    IF NEW.total - NEW.amount IS DISTINCT FROM (CASE WHEN NEW.revision = 0 THEN 0 ELSE (\n                        SELECT total FROM billing_statement\n                        WHERE month = NEW.month AND agreement_id = NEW.agreement_id\n                            AND revision = NEW.revision - 1\n                    ) END) THEN\n                        RAISE check_violation USING MESSAGE = 'A correction must bill the difference';\n                    END IF;\n                    RETURN NULL;\n                ", hash='52666c932ae4f5b245c7055dd12659fc674cf37f', operation='INSERT', pgid='pgtrigger_whole_and_in_sequence_f2d72', table='billing_statement', timing='DEFERRABLE INITIALLY DEFERRED', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='statementline',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='27447029e44e196d21c1a23aea57f7572786c320', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_fdac1', table='billing_statementline', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='statementline',
            trigger=pgtrigger.compiler.Trigger(name='no_added_line', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n                    IF NOT EXISTS (\n                        SELECT FROM billing_statement\n                        WHERE number = NEW.statement_id AND NEW.position BETWEEN 1 AND line_count\n                    ) THEN\n                        RAISE check_violation USING MESSAGE = 'No line can be added to an issued statement';\n                    END IF;\n                    RETURN NEW;\n                ", hash='3e3d25674c88375bf6a560d3905b0bdc081c52a9', operation='INSERT', pgid='pgtrigger_no_added_line_a69bd', table='billing_statementline', when='BEFORE')),
        ),
    ]
